"""How long a Gantt chart's page takes to open in Chromium, until its bars are painted. Usage: charts.py"""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from measuring import print_table

import fjsp_bench as fb

_PAINTED = "requestAnimationFrame(() => requestAnimationFrame(() => arguments[0](performance.now())))"

sys.path.append(str(Path(__file__).parents[1] / "tests"))
support, rows = import_module("support.browser"), []
with tempfile.TemporaryDirectory() as folder, support.chromium(Path(folder, "profile")) as browser:
    browser.get("data:,")  # The first page also pays for the browser's own start.
    browser.get_screenshot_as_png()
    for jobs in (1000, 10_000):
        run = fb.solve(fb.generate(jobs, 50, operations=10, times=(5, 60)), "dispatch")
        fb.gantt(run, page := Path(folder, f"{jobs}.html"))
        seconds = []
        for _ in range(3):
            with support.showing(browser, page):
                support.wait_for_chart(browser)
                seconds.append(browser.execute_async_script(_PAINTED) / 1000)
        told = f"{', '.join(f'{each:.1f}' for each in seconds)} s; {page.stat().st_size / 2**20:.1f} MiB"
        rows.append((f"{10 * jobs:,} operations, three times", told))
print_table("Opening a chart", rows)
