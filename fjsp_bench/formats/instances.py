"""Instance files."""

from pathlib import Path

from ..model.instance import Instance
from .fjsplib import parse_fjsplib
from .options import ReadOptions
from .text import Source


def read_instance(path: Path, options: ReadOptions | None = None) -> Instance:
    return parse_fjsplib(Source.open(path, options))
