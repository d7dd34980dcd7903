"""Large files, refusals and large campaigns. Usage: scale.py [reading] [refusals] [campaigns]"""

import io
import json
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import cast

from measuring import measure, print_table

from fjsp_bench import read, solve
from fjsp_bench.formats.writing.schedules import write_schedule
from fjsp_bench.formats.writing.shops import format_instance
from fjsp_bench.model.generator import generate

Rows = Iterator[tuple[str, object]]
FILES = {"fjsplib": ".fjs", "fjsplib-json": ".json", "schedulinglab-json": ".json", "matrix": ".csv", "routing": ".csv"}


def reading(folder: Path) -> Rows:
    results: dict[str, list[str]] = {}
    for jobs in (1000, 10_000):
        shop = generate(jobs, 20, (10, 10), 3, (5, 60), seed=1)
        schedule = solve(shop, "dispatch").schedule
        assert schedule is not None
        for target, suffix in [*FILES.items(), ("matrix", ".xlsx"), ("routing", ".xlsx")]:
            content = format_instance(shop, target, suffix)
            (path := folder / f"{target}{suffix}").write_bytes(
                content.encode() if isinstance(content, str) else content
            )
            results.setdefault(f"info, {path.name}", []).append(str(measure("info", path)))
        for name in ("plan.json", "plan.csv"):
            write_schedule(folder / name, shop, schedule, {})
            ended = measure("validate", folder / name, "--instance", folder / "fjsplib.fjs")
            results.setdefault(f"validate, {name} and fjsplib.fjs", []).append(f"{ended.seconds:.2f} s")
    yield from ((f"{what}: 10,000 and 100,000 operations", "; ".join(times)) for what, times in results.items())


def packed(members: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def refusals(folder: Path) -> Rows:
    with zipfile.ZipFile(io.BytesIO(cast(bytes, format_instance(read("tiny"), "matrix", ".xlsx")))) as book:
        parts, sheet = {name: book.read(name) for name in book.namelist()}, "xl/worksheets/sheet1.xml"
    far_cell = parts[sheet].replace(b"</sheetData>", b'<row r="999999"><c r="XFD999999"><v>1</v></c></row></sheetData>')
    many_rows = parts[sheet].replace(b"</sheetData>", b"<row><c><v>1</v></c></row>" * 4_000_000 + b"</sheetData>")
    repeats = b'<t><table:table-row table:number-rows-repeated="999999"><table:table-cell office:value-type="float" '
    repeats += b'table:number-columns-repeated="9999"/></table:table-row></t>'
    files = {
        "a file of 100 MiB": b"1 " * (50 * 2**20),
        "a header that claims a billion jobs": b"1000000000 5\n1 1 1 1\n",
        "15 million numbers": b"1 1\n" + b"1 " * 15_000_000,
        "300,000 operations as text": b"1 1\n300000 " + b"1 1 1 " * 300_000,
        "300,000 operations as a routing": b"job,step,machine,time\n"
        + b"".join(b"%d,1,1,1\n" % job for job in range(300_000)),
        "300,000 operations as a matrix": b"job,op,A,B\n" + b"".join(b"%d,1,1,1\n" % job for job in range(300_000)),
        "300,000 operations as JSON": json.dumps({"jobs": [[[{"machine": 0, "processing": 1}]] * 300_000]}).encode(),
        "3 million rows": b"job,op,A,B\n" + b"1,1,1,1\n" * 3_000_000,
        "a row of 15 million cells": b"job,op," + b"1," * 15_000_000,
        "JSON nested 100,000 deep": b"[" * 100_000,
        "a workbook that unpacks to 256 MiB": packed({sheet: b" " * 2**28}),
        "a workbook with a cell in the far corner": packed(parts | {sheet: far_cell}),
        "a workbook of 4 million rows": packed(parts | {sheet: many_rows}),
        "an ods file that repeats a cell 10 billion times": packed({"content.xml": repeats}),
        "a zip of a 100 MiB file": packed({"shop.txt": b"1 " * (50 * 2**20)}),
        "a zip of 100,000 files": packed({f"{at}.csv": b"" for at in range(100_000)}),
    }
    for what, content in files.items():
        (folder / "input").write_bytes(content)
        ended = measure("info", folder / "input", expect=2)
        yield f"refusing {what}", ended


def campaigns(folder: Path) -> Rows:
    seeds = list(range(5))
    (folder / "c.toml").write_text(
        f'instances = ["mk0*", "mk10"]\nseeds = {seeds}\n[solver.dispatch]\nrule = ["spt", "lpt", "mor", "fifo"]'
    )
    began = time.monotonic()
    runs = json.loads(measure("bench", folder / "c.toml", "--out", folder / "runs", "--format", "json").out)["runs"]
    overhead = (time.monotonic() - began - sum(run["seconds"] for run in runs)) / len(runs)
    yield f"overhead per run, over {len(runs)} runs", f"{overhead:.3f} s"
    for path in list(folder.glob("runs/runs/*.json")):
        text = path.read_text()
        seed = json.loads(text)["seed"]
        for copy in range(1, 100):
            path.with_stem(f"{path.stem}-{copy}").write_text(
                text.replace(f'"seed": {seed},', f'"seed": {seed + 5 * copy},')
            )
    ended = measure("report", folder / "runs")
    size = (folder / "runs/report.html").stat().st_size / 2**20
    yield "report on 20,000 runs (those 200 under 100 seeds each)", f"{ended}; a page of {size:.1f} MiB"


if __name__ == "__main__":
    parts = {part.__name__: part for part in (reading, refusals, campaigns)}
    with tempfile.TemporaryDirectory() as scratch:
        print_table("Scale", [row for name in sys.argv[1:] or parts for row in parts[name](Path(scratch))])
