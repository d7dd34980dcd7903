"""Rows as a CSV, TSV or xlsx file."""

from collections.abc import Sequence
from typing import Any

from .delimited import for_excel, format_delimited

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def format_table(rows: Sequence[Sequence[Any]], suffix: str, title: str) -> str | bytes:
    if suffix == ".xlsx":
        from .workbook import format_workbook

        return format_workbook(rows, title)
    return for_excel(format_delimited(rows, "\t" if suffix == ".tsv" else ","))
