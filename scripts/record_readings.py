"""Record what a release reads of the tests' samples, which every later one must read alike.

Run it with that release's Python: record_readings.py > tests/stored/readings/COMMIT.json
"""

import json
import logging
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import fjsp_bench

sys.path.append(str(Path(__file__).parents[1] / "tests"))
variants = import_module("support.variants")

if __name__ == "__main__":
    logging.getLogger("fjsp_bench").disabled = True
    lines = []
    for sample in variants.each_sample():
        found = {}
        with tempfile.TemporaryDirectory() as folder:
            for variant, path in variants.variants_of(sample, Path(folder)):
                with suppress(Exception):
                    found[variant] = fjsp_bench.read(path).fingerprint
        if fingerprint := found.get("as it is"):
            alike = [variant for variant, own in found.items() if own == fingerprint]
            lines.append(f"{json.dumps(sample)}: {json.dumps({'fingerprint': fingerprint, 'variants': alike})}")
    print("{\n" + ",\n".join(lines) + "\n}")
