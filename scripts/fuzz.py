"""Fuzz the readers with atheris: any outcome but a result or an InputError is a fault.

Usage: fuzz.py text|table CORPUS_FOLDER -max_total_time=600
"""

import sys
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["fjsp_bench"]):
    from fjsp_bench import InputError, read
    from fjsp_bench.catalogue.pairing import match_schedule
    from fjsp_bench.formats.instance_output import format_instance
    from fjsp_bench.formats.instances import parse_instance
    from fjsp_bench.formats.schedules import parse_schedule
    from fjsp_bench.formats.text import Source
    from fjsp_bench.notes import logger
    from fjsp_bench.validation.validator import judge

SHOP = read("tiny")
NAMED = type(SHOP)(SHOP.jobs, job_names="ABC", machine_names=["Saw", "2", "0"], operation_names=["ab", "123", "07"])
SEEDS = {
    "text": [
        *(str(format_instance(SHOP, target)) for target in ("fjsplib", "fjsplib-json", "schedulinglab-json")),
        "2 2\n0 3 1 4,5\n1 5 0 6\n",
        '{"format": 1, "makespan": 4, "operations": [{"job": 1, "operation": 1, "machine": 1, "start": 0.0}]}',
        '{"machine_orders": [[[1, 1], [2, 1]], [[3, 1]]]}',
        "M1: (1,1) (2,1)\nM2: O3,1\nmakespan: 4",
    ],
    "table": [
        *(str(format_instance(NAMED, target)) for target in ("matrix", "routing")),
        "sep=;\nPlan\nJob;Op;Saw;Mill;Notes\nA;1;3,5;-;x\n;2;1.000;4;\nTotal;;;;\n",
        "\tM1\tM2\nO1,1\t3\t0\nO1,2\t0\t4\n",
        'Job,Step,Machine,Time\nA,10,Saw,"3"\n,,Mill,4\nB,Op2,Saw,1e1\n',
        "job,operation,machine,start,end,duration,makespan\nA,a,Saw,0,4,4,9\n0,0,0,1,2,1,\n",
        "job op machine position\n1 1 1 2\n2 1 1 1\n",
    ],
}


def try_to_read(data: bytes) -> None:
    with suppress(InputError):
        parse_instance(Source("fuzz", data))
    with suppress(InputError):
        judge(NAMED, match_schedule(parse_schedule(Source("fuzz", data)), NAMED))


if __name__ == "__main__":
    logger.disabled = True
    kind, corpus = sys.argv.pop(1), Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[kind]):
        (corpus / f"seed-{number}").write_text(seed)
    atheris.Setup(sys.argv, try_to_read)
    atheris.Fuzz()
