"""What a user can say about a file where its content leaves a doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ..errors import unknown_name
from ..parameters import Checked, converted_parameters, parameter

INSTANCE_FORMATS = ("fjsplib", "jobshop", "fjsplib-json", "schedulinglab-json", "matrix", "routing")


@dataclass(frozen=True)
class ReadOptions(Checked):
    input_format: str | None = parameter(None, "Read the instance as this format.", one_of=INSTANCE_FORMATS)
    machine_base: int | None = parameter(None, "The instance's first machine is 0 or 1.", between=(0, 1))
    schedule_base: int | None = parameter(None, "The schedule counts from 0 or 1.", between=(0, 1))
    encoding: str | None = parameter(None, "The code page of text that is not Unicode, such as cp1250.")
    decimal: str | None = parameter(None, "The decimal mark.", one_of=("point", "comma"))
    zero: str | None = parameter(None, "What 0 means in a matrix.", one_of=("cannot-run", "time"))
    sheet: str | None = parameter(None, "The workbook's sheet to read.")


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    names = [field.name for field in fields(ReadOptions)]
    for name in given:
        if name not in names:
            raise unknown_name("option", name, names)
    return ReadOptions(**converted_parameters(ReadOptions, given))
