"""Rows as a CSV, TSV or xlsx file."""

from collections.abc import Sequence
from typing import Any

from .delimited import for_excel, format_delimited
from .workbook import format_workbook

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def format_table(rows: Sequence[Sequence[Any]], suffix: str, title: str) -> str | bytes:
    if suffix == ".xlsx":
        return format_workbook({title: rows})
    return for_excel(format_delimited(rows, "\t" if suffix == ".tsv" else ","))
