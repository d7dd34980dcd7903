"""A solver as a program, in any language: read an FJSPLIB file, print one JSON schedule per line."""

import json
import sys
from pathlib import Path

header, *jobs = Path(sys.argv[1]).read_text().splitlines()
free = [0] * (int(header.split()[1]) + 1)
operations = []
for job, line in enumerate(jobs, 1):
    numbers, ready = map(int, line.split()), 0
    for operation in range(1, next(numbers) + 1):
        choices = [(next(numbers), next(numbers)) for _ in range(next(numbers))]
        end, machine, time = min((max(ready, free[each]) + time, each, time) for each, time in choices)
        operations.append({"job": job, "operation": operation, "machine": machine, "start": end - time})
        ready = free[machine] = end
print(json.dumps({"operations": operations}), flush=True)
