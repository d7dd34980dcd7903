"""Whether advice is safe, and a dialogue enough, on damaged exports. Usage: exports.py [COUNT]"""

import logging
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path

from measuring import print_table

sys.path.append(str(Path(__file__).parents[1] / "tests"))
exports = import_module("support.exports")

if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 5000
    with ProcessPoolExecutor(initializer=logging.disable) as pool:
        outcomes = Counter(
            each for found in pool.map(exports.trial, range(count), chunksize=20) for each in found.items()
        )
    print_table(f"{count:,} exports", ((f"{way}: {end}", times) for (way, end), times in sorted(outcomes.items())))
