"""Fuzz the readers with atheris: any outcome but a result or an InputError is a fault.

Usage: fuzz.py CORPUS_FOLDER -max_total_time=600. The seeds are the tests' samples of every layout. An input that begins
with a byte from 1 to 4 is packed into a container first, as blind changes to a zip would only break its checksums.
"""

import io
import json
import sys
import zipfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["fjsp_bench"]):
    from fjsp_bench import InputError, Instance, read
    from fjsp_bench.catalogue.built_in import plant_sources
    from fjsp_bench.formats.cells.document import Document
    from fjsp_bench.formats.cells.source import Source
    from fjsp_bench.formats.choice.schedules import draft_of
    from fjsp_bench.formats.choice.shops import parse_instance
    from fjsp_bench.formats.options import ReadOptions
    from fjsp_bench.formats.writing.shops import WRITTEN_FORMATS, format_instance
    from fjsp_bench.notes import logger
    from fjsp_bench.plans.pairing import match_schedule, plan_in
    from fjsp_bench.validation.validator import judge

TESTS = Path(__file__).parents[1] / "tests"
sys.path += [str(TESTS), str(TESTS / "bench/formats")]
shops, schedules, cells, files = map(import_module, ("test_layouts", "test_schedules", "test_cells", "support.files"))
real_shops, asking = map(import_module, ("support.real_shops", "test_asking"))
holds, resources = map(import_module, ("support.holds", "test_resources"))
SHEET = "xl/worksheets/sheet1.xml"
with zipfile.ZipFile(TESTS / "samples/misread/uncalculated-formula.xlsx") as book:
    PARTS = {name: book.read(name) for name in book.namelist()}
READING = """format = 1
options = {unit = "h", dates = "dmy"}
columns = {Zone = "ignore"}
values = {priority = {HIGH = 3, low = 1}, qty = {"" = 1}}
tables = {stops = {kind = "downtime"}, routings = {columns = {"Queue hrs before" = "wait"}}}
"""
TABLE_NAMES = ("orders", "b", "machines", "resources", "shifts", "holidays", "changeovers", "g", "h", "i")
OPTIONS = [
    ReadOptions(),
    ReadOptions(input_format="flowshop"),
    ReadOptions(pick="1", unit="h", repeats="separate", hidden="skip"),
]


def seeds() -> list[bytes]:
    texts = [
        *shops.TEXTS.values(),
        *schedules.FORMS,
        shops.TAILLARD * 2,
        "0 4\n0 4\n6 7",
        "3 2 1\n0 2\n1 2\n" + "1 0 5\n" * 3,
    ]
    texts += [str(format_instance(shops.SHOP, target)) for target in WRITTEN_FORMATS if target != "plant"]
    texts += [json.dumps(real_shops.random_content(seed)) for seed in range(6)]
    texts += [json.dumps(holds.random_content(seed)) for seed in range(4)]
    texts += [resources.WORKERS, "\3" + "\3".join(f"{text}\n" for text in resources.PLANT.values())]
    texts += [str(format_instance(read("plant"), "shop-json")), "2 1\n1 1 1 3\n1 1 1 5\n0 1\n2 0\n"]
    texts += [
        "\3" + "\3".join(source.text for source in plant_sources()),
        "job,step,A,B,due,qty\nx,1,2,3,2027-01-04,5\n",
    ]
    texts += ["\2" + "".join(map(cells.ods_row, cells.ROWS))]
    for container in (
        shops.CONTAINERS["a zip of tables with ids"],
        lambda: files.archive(
            {
                "a.csv": shops.lines(shops.labelled(shops.TIMES), ","),
                "b.csv": shops.lines(shops.labelled(shops.ROUTES), ","),
            }
        ),
    ):
        with zipfile.ZipFile(io.BytesIO(container())) as tables:
            texts.append("\3" + "\3".join(tables.read(name).decode() for name in tables.namelist()))
    texts.append(f"\4{READING}")
    for folder in filter(Path.is_dir, [*TESTS.glob("samples/unread/*"), *TESTS.glob("samples/advice/*")]):
        texts.append("\3" + "\3".join(table.read_text() for table in sorted(folder.glob("*.csv"))))
    samples = [path.read_bytes() for path in TESTS.glob("samples/*/*") if path.suffix in (".csv", ".txt", ".json")]
    return [*(text.encode() for text in texts), *samples, b"\1" + PARTS[SHEET]]


def packed(data: bytes) -> bytes:
    kind, rest = data[:1], data[1:]
    if kind == b"\1":
        return bytes(files.archive(PARTS | {SHEET: rest}))
    if kind == b"\2":
        return bytes(files.ods(rest.decode("utf-8", "replace")))
    if kind == b"\3":
        tables = zip(TABLE_NAMES, rest.split(b"\3"), strict=False)
        return bytes(files.archive({f"{name}.csv": table for name, table in tables}))
    if kind == b"\4":
        return bytes(files.archive(asking.TABLES | {"reading.toml": rest}))
    return data


def try_to_read(data: bytes) -> None:
    content = packed(data)
    with suppress(InputError):
        parse_instance(Source("fuzz", content, OPTIONS[max(0, len(data) % 6 - 3)]))
    shop: Instance = (schedules.NAMED, schedules.JOB_SHOP)[len(data) % 2]
    with suppress(InputError):
        judge(shop, match_schedule(draft_of(Document(Source("fuzz", content))), shop))
    with suppress(InputError):
        plan_in(draft_of(Document(Source("fuzz", content))), shop)


if __name__ == "__main__":
    logger.disabled = True
    (corpus := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, try_to_read)
    atheris.Fuzz()
