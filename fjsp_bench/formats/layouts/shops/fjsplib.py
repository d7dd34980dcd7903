"""FJSPLIB text: `jobs machines [flexibility]`, then per job its operations, each `count (machine time)...`.

A square of setup times for each machine may follow, with a row and a column per job or per operation.
"""

from collections.abc import Iterator

from ....errors import excerpt
from ....model.instance import Instance, changed, check_size
from ....model.limits import MAX_ALTERNATIVES, MAX_OPERATIONS
from ....model.rules import Rules
from ....model.times import Time, show
from ...cells.document import Document
from ...cells.numbers import NUMBER
from ...cells.source import LocatedError, Source
from ...cells.tokens import Tokens
from ..numbered import RawJob, is_arc_list, numbered_shop, read_header, share_like_fjsplib
from ..reading import Reading

NAMES = ("fjsplib",)


def read(document: Document) -> Iterator[Reading]:
    if not document.is_plain_text or not (tokens := document.tokens).words or is_arc_list(tokens):
        return
    try:
        shop, between = _shop(tokens)
    except LocatedError as fault:
        source = document.source
        if document.options.input_format or source.name.lower().endswith(".fjs") or share_like_fjsplib(tokens):
            raise
        cause = str(fault).removeprefix(source.name).lstrip(",: ")
        raise source.error(
            "unknown layout: it is no job shop of pairs, no blocks of times and machines, no list of arcs, and no line "
            f"of it is a job in FJSPLIB text (as which the fault would be {cause})"
        ) from None
    yield Reading("fjsplib", "FJSPLIB text" + f", with setups between {between}" * bool(between), shop, is_plain=True)


def parse_fjsplib(source: Source) -> Instance:
    """For the files whose layout is known."""
    return _shop(Tokens(source))[0]


def _shop(tokens: Tokens) -> tuple[Instance, str]:
    """And between what its setups are, if it has any."""
    job_count, machines = read_header(tokens)
    header = tokens.line(0)
    if len(header) > 3:
        raise tokens.error(0, "the header must be a line of its own: jobs, machines and optionally the flexibility")
    if len(header) == 3 and not NUMBER.match(header[2]):
        raise tokens.error(2, f"{excerpt(header[2])} in the header is not a number")
    # Where there is a line per job, a missing number must not be made up from the next line.
    line_per_job = len(tokens.line_starts) == job_count + 1
    reader = _JobReader(tokens, len(header), machines)
    jobs = []
    for number in range(1, job_count + 1):
        if reader.position == len(tokens.words):
            raise tokens.error(reader.position, f"the file is truncated: it has {number - 1} of {job_count} jobs")
        end = tokens.line_end(number) if line_per_job else len(tokens.words)
        jobs.append(reader.read_job(number, end))
        if line_per_job and reader.position < end:
            raise tokens.error(
                reader.position, f"leftover numbers after job {number}: {end - reader.position} too many"
            )
    shop = numbered_shop(tokens.source, jobs, machines)
    if not (leftover := len(tokens.words) - reader.position):
        return shop, ""
    for between, size in (("jobs", job_count), ("operations", shop.operations)):
        starts_a_line = reader.position in tokens.line_starts
        if leftover == machines * size * size and size > 1 and starts_a_line:
            with tokens.source.blamed():
                return changed(shop, rules=_setups(tokens, reader.position, shop, size)), between
    squares = {size * size for base in (shop.operations, job_count) for size in (base, base + 1) if size > 1}
    if leftover in squares | {machines * square for square in squares}:
        message = (
            "leftover numbers may be setup times, but are not a square for each machine with a row per job or operation"
        )
        raise tokens.error(reader.position, message)
    raise tokens.error(reader.position, f"leftover numbers after the last of {job_count} jobs: {leftover} too many")


def _setups(tokens: Tokens, position: int, shop: Instance, size: int) -> Rules:
    """The row is what ran before. Cells for what the machine cannot run hold anything."""
    places = {key: at if size > len(shop.jobs) else key[0] - 1 for at, key in enumerate(shop.steps())}
    names = {key: f"{key[0]}.{key[1]}" if size > len(shop.jobs) else str(key[0]) for key in places}
    runs: dict[int, dict[str, int]] = {machine: {} for machine in range(1, shop.machines + 1)}
    for key, at in places.items():
        for machine, _ in shop.choices(key):
            runs[machine][names[key]] = at
    setups = {
        machine: {
            (before, after): tokens.time(position + ((machine - 1) * size + row) * size + column)
            for before, row in own.items()
            for after, column in own.items()
        }
        for machine, own in runs.items()
    }
    return Rules(family=names, setups=setups)


class _JobReader:
    def __init__(self, tokens: Tokens, position: int, machines: int) -> None:
        self._tokens, self._machines = tokens, machines
        self.position, self.operations, self._alternatives = position, 0, 0
        base = tokens.source.options.machine_base
        self._lowest, self._highest = (0, machines) if base is None else (base, machines - 1 + base)

    def read_job(self, job: int, end: int) -> RawJob:
        count = self._tokens.whole(self.position, f"the number of operations of job {job}")
        if count == 0:
            raise self._tokens.error(self.position, f"job {job} has no operations")
        self.position += 1
        return [self._read_operation(f"job {job}, operation {step}", end) for step in range(1, count + 1)]

    def _read_operation(self, name: str, end: int) -> dict[int, Time]:
        tokens, first = self._tokens, self.position
        count = tokens.whole(first, f"the number of machines of {name}") if first < end else 1
        if count == 0:
            raise tokens.error(first, f"{name} has no machine")
        self.position = first + 1 + 2 * count
        if self.position > end:
            raise tokens.error(end - 1, f"the {'file' if end == len(tokens.words) else 'line'} is truncated in {name}")
        self.operations, self._alternatives = self.operations + 1, self._alternatives + count
        if self.operations > MAX_OPERATIONS or self._alternatives > MAX_ALTERNATIVES:
            with tokens.source.blamed():
                check_size(self.operations, 0, self._alternatives)
        if (numbers := tokens.plain_numbers) and self._highest - self._lowest < self._machines:
            pairs = iter(numbers[first + 1 : self.position])
            plain: dict[int, Time] = dict(zip(pairs, pairs, strict=True))
            if len(plain) == count and self._lowest <= min(plain) and max(plain) <= self._highest:
                return plain
        # The slow way names any fault, and finds out whether the machines count from 0 or 1.
        times: dict[int, Time] = {}
        for position in range(first + 1, self.position, 2):
            machine, time = tokens.whole(position, "a machine"), tokens.time(position + 1)
            if not self._lowest <= machine <= self._highest:
                span = f"{self._lowest} to {self._highest}" if self._lowest or self._highest < self._machines else ""
                message = f"{name} uses machine {machine}, but the shop has {self._machines} machines"
                raise tokens.error(position, f"{message}, numbered {span}" if span else message)
            if machine == 0:
                self._highest = self._machines - 1
            elif machine == self._machines:
                self._lowest = 1
            if times.setdefault(machine, time) != time:
                message = (
                    f"{name} has two different times on machine {machine}: {show(times[machine])} and {show(time)}"
                )
                raise tokens.error(position, message)
        return times
