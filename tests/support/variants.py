"""The same file as other programs save it. This module runs under earlier releases too."""

import csv
import io
import re
from pathlib import Path

SAMPLES = Path(__file__).parents[1] / "samples"


def _rewritten(text, cell=lambda text: text, **dialect):
    titles, *rows = csv.reader(text.splitlines())
    csv.writer(out := io.StringIO(), lineterminator="\n", **dialect).writerows(
        [titles, *(map(cell, row) for row in rows)]
    )
    return out.getvalue()


OF_ANY_TEXT = {
    "as it is": lambda text: text.encode(),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "blank lines": lambda text: text.replace("\n", "\n\n").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "comment": lambda text: f"# exported on Monday\n{text}".encode(),
}
OF_A_CSV = {
    "semicolons": lambda text: _rewritten(text, delimiter=";").encode(),
    "sep line": lambda text: ("sep=;\n" + _rewritten(text, delimiter=";")).encode(),
    "sep line, quoted cells": lambda text: (
        "sep=;\n" + _rewritten(text, delimiter=";", quoting=csv.QUOTE_ALL)
    ).encode(),
    "tabs": lambda text: _rewritten(text, delimiter="\t").encode(),
    "title": lambda text: f"Plan for week twelve\n\n{text}".encode(),
    "capitals": lambda text: (text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2]).encode(),
    "leading zeros": lambda text: _rewritten(text, lambda cell: cell.zfill(4) if cell.isdigit() else cell).encode(),
    "floats": lambda text: _rewritten(text, lambda cell: re.sub(r"^\d+$", r"\g<0>.0", cell)).encode(),
    "padded": lambda text: _rewritten(text, lambda cell: f" {cell} ").encode(),
}


def each_sample():
    files = (
        path for folder in ("misread", "unread", "engines", "large-times") for path in (SAMPLES / folder).iterdir()
    )
    return sorted(path.relative_to(SAMPLES).as_posix() for path in files)


def variants_of(name, folder):
    """Each with its path. In a folder of tables, only the first is changed."""
    path = SAMPLES / name
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    if files[0].suffix in (".xlsx", ".xls"):
        yield "as it is", path
        return
    text = files[0].read_text("utf-8-sig")
    is_csv = files[0].suffix == ".csv" and "," in text.partition("\n")[0]
    for number, (variant, content_of) in enumerate((OF_ANY_TEXT | (OF_A_CSV if is_csv else {})).items()):
        (own := folder / str(number)).mkdir(parents=True, exist_ok=True)
        for file in files:
            (own / file.name).write_bytes(content_of(text) if file == files[0] else file.read_bytes())
        yield variant, own if path.is_dir() else own / path.name
