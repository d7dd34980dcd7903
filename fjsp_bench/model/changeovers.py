"""For what each machine is set up at a plan's now, and what its first operation from then on still needs."""

from .rules import Key, Rules
from .standing import Changeover, Standing
from .times import Time


def last_on_machines(standing: Standing) -> dict[int, Key]:
    """Returns the operation that was at work last on each machine, of those that are not running."""
    ran = [(own.end, key, own.machine) for key, own in standing.done.items()]
    for key, own in standing.begun.items():
        if standing.history_of(key).earlier_work or not own.is_running:
            ran.append((standing.history_of(key).last_worked or standing.now, key, own.interrupted_on))
    return {machine: key for _, key, machine in sorted(ran)}


def setup_during(rules: Rules, machine: int, before: Key | None, key: Key, changeover: Changeover | None) -> Time:
    """Returns an operation's setup on a machine whose changeover may have begun, for it or for another family."""
    usual = rules.setup(machine, before, key)
    if changeover is None:
        return usual
    if rules.family.get(changeover.key) == rules.family.get(key):
        return changeover.left
    return max(usual, rules.setup(machine, changeover.key, key))
