"""Every catalogue instance through every format that can hold it. The tests do this for a sample."""

from fjsp_bench import read
from fjsp_bench.catalogue.collections import FJSPLIB
from fjsp_bench.catalogue.manifest import entries
from fjsp_bench.formats.cells.source import Source
from fjsp_bench.formats.choice.shops import parse_instance
from fjsp_bench.formats.options import ReadOptions
from fjsp_bench.formats.writing.shops import WRITTEN_FORMATS, format_instance
from fjsp_bench.notes import logger

logger.disabled = True
trips = 0
for name, entry in entries(FJSPLIB).items():
    shop = read(name)
    for target, suffix in [
        *((each, ".csv") for each in WRITTEN_FORMATS if each != "plant"),
        ("matrix", ".tsv"),
        ("matrix", ".xlsx"),
        ("routing", ".xlsx"),
    ]:
        if target != "jobshop" or shop.flexibility == 1:
            content = format_instance(shop, target, suffix)
            options = ReadOptions(input_format="jobshop" if target == "jobshop" else None)
            back = parse_instance(Source(name, content.encode() if isinstance(content, str) else content, options))
            if back.fingerprint != entry.fingerprint:
                raise SystemExit(f"{name} changes as {target} ({suffix})")
            trips += 1
print(f"{len(entries(FJSPLIB))} instances keep their fingerprint in all {trips} round trips")
