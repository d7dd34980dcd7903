"""Every field of the table of rules, through all that the table drives."""

import dataclasses

import pytest
from fjsp_solvers.cpsat.model import CONSTRAINTS, IN_THE_WINDOWS
from fjsp_solvers.kernels import objectives as solver_objectives
from fjsp_solvers.kernels.objectives import HANDLED

from fjsp_bench import Calendar, InputError, Instance, Rules, read, write
from fjsp_bench.model.fields import FEATURES, FIELDS, TIMES, Kind, Scope
from fjsp_bench.model.instance import changed, in_ticks
from fjsp_bench.model.objectives import DECLARED
from fjsp_bench.model.rules import stored
from fjsp_bench.model.schedule import ALL_OBJECTIVES
from fjsp_bench.running.registry import handled

# Enough other rules that each field is felt.
BASE = Instance(
    [[{1: 3, 2: 4}, {2: 2}], [{2: 5}, {1: 2, 3: 1}]],
    rules=Rules(
        calendars={2: Calendar(20, [(0, 15)])},
        family={(1, 1): "a", (2, 2): "b"},
        setups={1: {("a", "b"): 1, ("", "a"): 2}},
        needs={(2, 1): [[1, 2]]},
        post={2: "c"},
        planned={(1, 2): (2, 5)},
    ),
)
KEYS = {
    Scope.SHOP: None,
    Scope.JOB: 2,
    Scope.OPERATION: (1, 2),
    Scope.MACHINE: 3,
    Scope.PAIR: (1, 2),
    Scope.RESOURCE: 1,
}
UNKNOWN = {Scope.JOB: 9, Scope.OPERATION: (1, 9), Scope.MACHINE: 9, Scope.PAIR: (1, 9), Scope.RESOURCE: 0}
HAS_TIMES = (*TIMES, Kind.PLACE, Kind.CALENDAR, Kind.LENGTHS, Kind.WORKER_TIMES)
every_field = pytest.mark.parametrize("field", FIELDS, ids=lambda field: field.name)


def sample(field, time=2.5):
    """A key and a value."""
    by_kind = {
        Kind.WEIGHT: lambda: (KEYS[field.scope], int(time) + 1 if time > 0 else time),
        Kind.LABEL: lambda: ((1, 1) if field.scope is Scope.OPERATION else 1, "c"),
        Kind.CREW: lambda: (KEYS[field.scope], [2]),
        Kind.FLAG: lambda: ((2, 1), not field.default),
        Kind.COUNT: lambda: (KEYS[field.scope], 2),
        Kind.NEEDS: lambda: (KEYS[field.scope], [[1, 2], [3]]),
        Kind.WORKER_TIMES: lambda: (KEYS[field.scope], {2: {1: 2, 2: time}}),
        Kind.OPERATIONS: lambda: (KEYS[field.scope], [(1, 1), (2, 1)]),
        Kind.PLACE: lambda: ((2, 1), (2, time)),
        Kind.CALENDAR: lambda: (KEYS[field.scope], Calendar(10, [(0, 8)], [(time, 4)])),
        Kind.LENGTHS: lambda: (KEYS[field.scope], {("", "b"): time}),
    }
    return by_kind.get(field.kind, lambda: (KEYS[field.scope], time))()


def with_entry(field, key, value):
    entries = stored(field, {**BASE.rules.entries(field), key: value})
    return changed(BASE, rules=dataclasses.replace(BASE.rules, **{field.name: entries}))


def test_the_table_the_rules_and_the_solvers_name_the_same_things():
    assert sorted(field.name for field in FIELDS) == sorted(field.name for field in dataclasses.fields(Rules))
    assert {field.feature for field in FIELDS} - {""} == set(FEATURES) - {"overtime"}  # It is in a calendar.
    assert set(HANDLED) == {*FEATURES, *ALL_OBJECTIVES}
    assert {*IN_THE_WINDOWS, *(name for names in CONSTRAINTS.values() for name in names)} == set(FEATURES)


@every_field
def test_it_is_kept_and_is_a_feature_and_changes_the_fingerprint(field):
    shop = with_entry(field, *sample(field))
    assert sample(field)[0] in shop.rules.entries(field) and shop.fingerprint != BASE.fingerprint
    assert not field.feature or field.feature in shop.features
    if field.kind in (*HAS_TIMES, Kind.WEIGHT):
        assert with_entry(field, *sample(field, 3)).fingerprint != shop.fingerprint


@every_field
def test_it_is_checked(field):
    if field.scope is not Scope.SHOP:
        with pytest.raises(InputError, match="which the shop does not have"):
            with_entry(field, UNKNOWN[field.scope], sample(field)[1])
    if field.kind in (*HAS_TIMES, Kind.WEIGHT) and field.kind not in (Kind.DUE_DATE, Kind.CALENDAR):
        with pytest.raises(InputError, match=r"negative|from 0"):
            with_entry(field, *sample(field, -1))


@every_field
def test_its_times_are_scaled(field):
    shop = with_entry(field, *sample(field))
    assert shop.scale == (10 if field.kind in HAS_TIMES else 1)
    assert (25 in in_ticks(shop).rules.times()) == (field.kind in HAS_TIMES)


@every_field
@pytest.mark.parametrize(("name", "kind"), [("shop.json", "shop-json"), ("shop.xlsx", "plant")])
def test_it_survives_a_file(field, name, kind, here):
    write(shop := with_entry(field, *sample(field)), name, to=kind)
    assert read(name).fingerprint == shop.fingerprint


def test_handles_all_stays_what_it_was_when_rules_are_added(monkeypatch):
    monkeypatch.setitem(FEATURES, "workers", "workers")
    assert len(handled("all")) == 15 and handled(["all", "workers"]) == (*handled("all"), "workers")


def test_the_referee_and_the_solvers_declare_the_same_objectives():
    ours = [(name, own.total.name, own.parts.name) for name, own in DECLARED.items()]
    assert ours == [(own.name, own.total.name, own.parts.name) for own in solver_objectives.DECLARED]
