"""Instance files, recognised by their content."""

from pathlib import Path

from ..collector import collector_paused
from ..model.instance import Instance
from .fjsplib import build_instance, fjsplib_jobs
from .grid import find_grid
from .job_shop import is_classic, job_shop_jobs
from .json_text import looks_like_json
from .options import ReadOptions
from .shop_json import parse_shop_json
from .shop_tables import is_shop_header, parse_shop_table
from .text import LocatedError, Source
from .tokens import Tokens

_EXPECTED_TABLE = "a header with job, step, machine and time, or with job, operation and a column per machine"


def read_instance(path: Path, options: ReadOptions | None = None) -> Instance:
    return parse_instance(Source.open(path, options))


@collector_paused()
def parse_instance(source: Source) -> Instance:
    wanted = source.options.input_format
    with source.blamed():
        if wanted in ("fjsplib-json", "schedulinglab-json") or (wanted is None and looks_like_json(source)):
            return parse_shop_json(source)
        if wanted in (None, "matrix", "routing"):
            if grid := find_grid(source, is_shop_header):
                return parse_shop_table(grid)
            if wanted or source.is_workbook:
                raise source.error(f"found no table with {_EXPECTED_TABLE}")
        return _parse_numbers(Tokens(source))


def _parse_numbers(tokens: Tokens) -> Instance:
    source, wanted = tokens.source, tokens.source.options.input_format
    if not tokens.words:
        raise source.error(f"no known format: it has no line `jobs machines`, nor {_EXPECTED_TABLE}")
    if wanted == "jobshop":
        return build_instance(source, *job_shop_jobs(tokens), usual_base=0)
    try:
        pairs = None if wanted or len(tokens.line(0)) != 2 else job_shop_jobs(tokens)
    except LocatedError:
        pairs = None
    try:
        flexible = fjsplib_jobs(tokens)
    except LocatedError as error:
        if pairs and is_classic(*pairs):
            return build_instance(source, *pairs)
        hint = "; if the lines are machine and time pairs, give --input-format jobshop" if pairs else ""
        raise LocatedError(f"{error}{hint}") from None
    if pairs and is_classic(*pairs):
        raise source.error(
            "it reads both as FJSPLIB and as a classic job shop; --input-format fjsplib or jobshop decides"
        )
    return build_instance(source, *flexible)
