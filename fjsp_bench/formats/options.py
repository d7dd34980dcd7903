"""What a user can say about a file where its content leaves a doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from functools import cached_property
from typing import Any

from ..errors import InputError, excerpt, unknown_name
from ..model.times import SECONDS_IN
from ..parameters import Checked, converted_parameters, parameter
from .vocabulary import ROLES, role_of


@dataclass(frozen=True)
class ReadOptions(Checked):
    input_format: str | None = parameter(
        None, "Read the instance as this layout, such as fjsplib, jobshop or flowshop."
    )
    machine_base: int | None = parameter(None, "The instance's first machine is 0 or 1.", between=(0, 1))
    schedule_base: int | None = parameter(None, "The schedule counts from 0 or 1.", between=(0, 1))
    encoding: str | None = parameter(None, "The code page of text that is not Unicode, such as cp1250.")
    decimal: str | None = parameter(None, "The decimal mark.", one_of=("point", "comma"))
    zero: str | None = parameter(None, "What 0 means in a matrix.", one_of=("cannot-run", "time"))
    sheet: str | None = parameter(None, "Read only this sheet of the workbook.")
    column: list[str] | None = parameter(None, "ROLE=TITLE: what a column holds, such as job=Part. Repeatable.")
    ignore: list[str] | None = parameter(None, "Leave out the column, sheet, file or key of this name. Repeatable.")
    pick: str | None = parameter(None, "Which of a file's instances, by name or number.")
    unit: str | None = parameter(None, "The unit of times that state none.", one_of=tuple(SECONDS_IN))
    dates: str | None = parameter(None, "Whether 03/04/2027 has the day or the month first.", one_of=("dmy", "mdy"))
    start_date: str | None = parameter(None, "The date and time of time 0, such as 2027-01-04 or 2027-01-04T06:00.")
    round: int | None = parameter(None, "Round times to this many decimals.", between=(0, 6))
    hidden: str | None = parameter(None, "Hidden rows, columns and sheets.", one_of=("read", "skip"))
    repeats: str | None = parameter(None, "Rows that repeat a job's step.", one_of=("once", "separate"))
    schedule_reading: int | None = parameter(None, "Which reading of a schedule without titles.", between=(1, 1000))
    is_lenient: bool = field(default=False, kw_only=True)
    """Leave out whatever format 1's readers left out. Only for finding the shop that has a stored fingerprint."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("column", "ignore"):
            given: Any = getattr(self, key) or []
            if isinstance(given, Mapping) and key == "column":
                given = [f"{role}={title}" for role, title in given.items()]
            vars(self)[key] = [given] if isinstance(given, str) else given
            if not isinstance(listed := getattr(self, key), list | tuple) or {*map(type, listed)} - {str}:
                raise InputError(f"{key} must be a text or a list of texts, not {excerpt(given)}")
        _ = self.roles_by_title
        try:
            if self.start_date is not None and datetime.fromisoformat(self.start_date).tzinfo:
                raise ValueError
        except ValueError:
            raise InputError(f"start_date is a local date such as 2027-01-04, not {excerpt(self.start_date)}") from None

    @cached_property
    def roles_by_title(self) -> dict[str, str]:
        roles = {}
        for given in self.column or ():
            word, equals, title = given.partition("=")
            if not equals:
                raise InputError(f"--column needs ROLE=TITLE, such as job=Part, not {excerpt(given)}")
            if (role := word if word in ROLES else role_of(word)) is None:
                raise unknown_name("role", word, ROLES)
            roles[_folded(title)] = role
        return roles

    def role_given_to(self, title: str) -> str | None:
        return self.roles_by_title.get(_folded(title))

    def ignores(self, *names: str) -> bool:
        return not {*map(_folded, self.ignore or ())}.isdisjoint(map(_folded, names))


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


PUBLIC_OPTIONS = [option for option in fields(ReadOptions) if option.metadata]


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    names = [option.name for option in PUBLIC_OPTIONS]
    for name in given:
        if name not in names:
            raise unknown_name("option", name, names)
    numbered = {"pick": str(given["pick"])} if type(given.get("pick")) is int else {}
    if isinstance(given.get("start_date"), date):
        numbered["start_date"] = given["start_date"].isoformat()
    return ReadOptions(**converted_parameters(ReadOptions, {**given, **numbered}))
