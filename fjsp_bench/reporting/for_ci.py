"""A regression check's result, for a CI service to show."""

from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

from ..notes import printable
from .conclusions import count_of
from .tables import Table, markdown_text, render, table_of

Rows = Sequence[Mapping[str, Any]]
CI_FORMAT = 1


def on_cases(rows: Rows) -> str:
    failed, better = sum(not row["passed"] for row in rows), sum(row["finding"] == "better" for row in rows)
    cases = count_of(len(rows), "case")
    return (
        (f"{failed} of {cases} failed" if failed else f"{cases} passed") + f"; {better} got better" * bool(better) + "."
    )


def junit_xml(title: str, rows: Rows) -> bytes:
    counts = {"tests": str(len(rows)), "failures": str(sum(not row["passed"] for row in rows)), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=printable(title))
    ElementTree.SubElement(ElementTree.SubElement(suite, "properties"), "property", name="format", value=str(CI_FORMAT))
    for number, row in enumerate(rows, 1):
        # Cases may differ only in parameters, and CI services merge those of one name.
        name = printable(f"{row['instance']} (case {number})")
        case = ElementTree.SubElement(suite, "testcase", classname=printable(row["solver"]), name=name)
        told = printable(f"{row['finding']}: {row['now'] or 'no schedule'}, against {row['baseline'] or 'no record'}")
        if row["passed"]:
            ElementTree.SubElement(case, "system-out").text = told
        else:
            ElementTree.SubElement(case, "failure", type=row["finding"].partition(":")[0], message=told).text = told
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def markdown_summary(title: str, rows: Rows) -> str:
    """The failed cases come first."""
    table: Table = table_of(sorted(map(dict, rows), key=lambda row: (row["passed"], row["finding"] == "same")))
    heading = f"<!-- fjsp-bench summary format {CI_FORMAT} -->\n### {markdown_text(title)}: {on_cases(rows)}"
    return f"{heading}\n\n{render([table], 'markdown')}"
