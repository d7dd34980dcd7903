"""The exact front, and the share of it that hga finds in 20 s. Usage: fronts.py INSTANCE..."""

import json
import sys

from measuring import measure, print_table

rows = []
for name in sys.argv[1:]:
    ended = measure("pareto", name, "--solver", "cpsat,hga", "--time-limit", 20, "--threads", 2, "--format", "json")
    content = json.loads(ended.out)
    exact, found = content["fronts"]
    points = " ".join("({makespan}, {max_load}, {total_load})".format(**point) for point in exact["points"])
    state = "complete" if exact["complete"] else "not complete"
    rows.append((f"{content['instance']}: cpsat", f"{state} in {exact['seconds']} s: {points}"))
    rows.append((f"{content['instance']}: hga", f"{found['share_found']:.0%} of the points"))
print_table("Fronts", rows)
