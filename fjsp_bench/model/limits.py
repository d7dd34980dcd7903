"""How large an input may be. docs/formats.md states the same figures."""

from ..errors import InputError

MAX_FILE_BYTES = 32 * 2**20
MAX_NESTING = 20
MAX_OPERATIONS = 200_000
MAX_MACHINES = 10_000
MAX_ALTERNATIVES = 1_000_000
MAX_RESOURCES = 10_000
MAX_CREWS = 2_000_000
MAX_CREW_SIZE = 16
MAX_UNPACKED_BYTES = 128 * 2**20
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
MAX_DECIMALS = 6
# The sum of every operation's longest time, in ticks. CP-SAT needs the sum of all its variables' ranges to fit
# 63 bits, and a double must hold every time exactly.
MAX_HORIZON = 10**12
# Schedules may hold what floating-point programs print, and clock times.
MAX_NUMBER = 10**15
MAX_NUMBER_DECIMALS = 30
MAX_ARCS = 1_000_000
MAX_SETUPS = 2_000_000
MAX_FAMILY_PAIRS = 25_000_000
MAX_LINKED = 2_000
MAX_STRETCHES = 1_000_000
MAX_SIMULATED_OPERATIONS = 5_000_000
MAX_ROUTE_DRAWS = 50_000_000
MAX_WEIGHT = 1_000_000
MAX_WEIGHT_DECIMALS = 3


def check_counts(*counts: tuple[int, int, str]) -> None:
    """Each is a count, its limit, and what is counted."""
    for count, limit, what in counts:
        if count > limit:
            raise InputError(f"the shop is over the limit of {limit:,} {what}")
