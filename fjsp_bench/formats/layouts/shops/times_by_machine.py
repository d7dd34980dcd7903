"""Naderi's text: jobs, machines, each job's number of operations, then per operation its time on every machine."""

from collections.abc import Iterator
from itertools import islice

from ....model.instance import Instance, check_size
from ...cells.document import Document
from ...cells.tokens import Tokens
from ..reading import Reading

NAMES = ("naderi",)


def read(document: Document) -> Iterator[Reading]:
    if (
        not document.is_plain_text
        or len(document.tokens.title) < 2
        or not document.tokens.title[-1][1].strip().isdigit()
    ):
        return
    tokens = Tokens(document.source, least=1)
    if len(tokens.line_starts) < 4 or tokens.line_starts[:3] != [0, 1, 2]:
        return
    jobs, machines = tokens.whole(0, "the number of jobs"), tokens.whole(1, "the number of machines")
    if len(tokens.line(2)) != jobs:
        return
    sizes = [tokens.whole(2 + job, "a job's number of operations") for job in range(jobs)]
    check_size(sum(sizes), machines)
    if (missing := sum(sizes) * machines - (len(tokens.words) - 2 - jobs)) != 0:
        cause = (
            f"the file is truncated: {missing} times are missing"
            if missing > 0
            else f"leftover numbers: {-missing} too many"
        )
        raise tokens.error(len(tokens.words), cause)
    operations = (
        {machine + 1: time for machine in range(machines) if (time := tokens.time(first + machine))}
        for first in range(2 + jobs, len(tokens.words), machines)
    )
    shop = Instance([list(islice(operations, size)) for size in sizes], machines, name=document.name)
    yield Reading("naderi", "a line per operation with its time on every machine, where 0 is 'cannot run'", shop)
