"""A scenario goes wherever an instance does."""

import importlib

import pytest
from support.commands import cli

import fjsp_bench as fb

ARRIVALS = """
kind = "scenario"
machines = 3
operations = [2, 3]
flexibility = [1, 2]
times = "uniform 1 9"
[arrivals]
jobs = 8
warm_up = 2
load = 0.9
due_factor = 2
"""
SURPRISES = '[noise]\ntimes = "lognormal 20%"\n[breakdowns]\nevery = "exponential 50"\nlast = "exponential 4"\n'


@pytest.fixture
def shop(here):
    (here / "shop.toml").write_text(ARRIVALS + SURPRISES)
    return here / "shop.toml"


def test_an_online_schedule_validates_against_its_future_and_no_other(shop):
    run = cli("solve shop.toml --solver dispatch --set rule=PT+WINQ --seed 3 --out plan.json --format json").json
    assert run["online"] and run["mean_flow_time"] > 0 and 0 <= run["share_late"] <= 1
    assert [cli(f"convert shop.toml {seed}.json --seed {seed}").code for seed in (3, 4)] == [0, 0]
    assert fb.read("3.json") == fb.read(shop).future(3) != fb.read("4.json")
    codes = [cli(f"validate plan.json --instance {name}").code for name in ("shop.toml", "3.json", "4.json")]
    assert codes[:2] == [0, 0] and codes[2] != 0


def test_each_kind_of_draw_has_a_stream_of_its_own(shop):
    (shop.parent / "calm.toml").write_text(ARRIVALS)
    assert fb.read(shop).planned(5) == fb.read("calm.toml").future(5) != fb.read(shop).future(5)


def test_a_campaign_pairs_futures_by_seed_and_marks_hindsight(shop):
    solvers = {"online": {"use": "replan", "solver": "dispatch"}}
    campaign = {"instances": ["shop.toml"], "solvers": ["dispatch", "online", "cpsat"], "seeds": [1, 2, 3]}
    report = fb.bench(campaign | {"solver": solvers, "objective": "makespan", "time_limit": 5}, "runs")
    assert (
        len({(run.seed, run.fingerprint) for run in report.runs}) == len({run.fingerprint for run in report.runs}) == 3
    )
    assert {(run.solver, run.online) for run in report.runs} == {("dispatch", True), ("online", True), ("cpsat", False)}
    optimum = {run.seed: run.makespan for run in report.runs if run.status == "optimal"}
    assert len(optimum) == 3 and all(run.makespan >= optimum[run.seed] for run in report.runs)
    for table in ("scenarios", "ranking", "paper", "runs"):
        assert "hindsight" in cli(f"report runs --table {table}").out


def test_a_plant_is_planned_online_unless_that_takes_knowing_the_future(here):
    assert cli("template plant.xlsx").code == 0
    (here / "week.toml").write_text('kind = "scenario"\ninstance = "plant.xlsx"\n')
    run = fb.solve("week.toml", "replan", parameters={"solver": "dispatch"}, objective="tardiness", iterations=1)
    assert run.online and fb.validate(run.schedule, "plant.xlsx").feasible
    (here / "week.toml").write_text((here / "week.toml").read_text() + SURPRISES)
    assert "operations that may not pause online" in " ".join(cli("solve week.toml --solver replan").err.split())


@pytest.mark.collections
def test_a_public_shop_with_random_times_has_one_future():
    public = fb.read("random-times-10x10-000")
    assert public.future(1) == public.future(2) != public.planned(1)
    assert fb.solve(public, "cpsat", time_limit=20).makespan == 1007 < fb.solve(public, "dispatch").makespan


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("machines = 3", "machine = 3", "Did you mean 'machines'"),
        ("[2, 3]", "[3, 2]", "operations must be"),
        ("[1, 2]", "4", "flexibility must be"),
        ("uniform 1 9", "uniform 9 1", "rising order"),
        ("uniform 1 9", "normal 5 1", "distribution"),
        ("uniform 1 9", "exponential nan", "needs numbers"),
        ("warm_up = 2", "warm_up = 8", "warm_up must be"),
        ("load = 0.9", "load = 0", "load must be"),
        ("jobs = 8", "jobs = 4000000", "limit"),
        ('kind = "scenario"', 'kind = "scenario"\nformat = 2', "format"),
        ('kind = "scenario"', "", "needs the line"),
        ('last = "exponential 4"', "", "breakdowns.last is missing"),
    ],
)
def test_a_bad_scenario_gets_a_clear_error(shop, old, new, message):
    shop.write_text(shop.read_text().replace(old, new))
    ended = cli("solve shop.toml --solver dispatch")
    assert ended.code == 2 and message in " ".join(ended.err.split())


def test_the_chance_of_being_on_time():
    shop = fb.Instance([[{1: 100}], [{1: 100}], [{2: 100}]], rules=fb.Rules(due={1: 110, 2: 200, 3: 130}))
    plan = fb.Schedule([(1, 1, 1, 0), (2, 1, 1, 100), (3, 1, 2, 0)])
    orders = fb.explain(plan, shop, spread="uniform 20%").orders
    chances = {str(row["order"])[-1]: row["chance_on_time"] for row in orders}
    assert chances == pytest.approx({"1": 0.75, "2": 0.5, "3": 1}, abs=0.04)


@pytest.mark.parametrize(
    ("name", "small", "solver"),
    [
        ("iterated_search", {"instances": "mk02", "seconds": 0.05}, "iterated"),
        ("evolved_rule", {"size": 8, "generations": 2, "futures": 1}, "evolved"),
        ("learned_policy", {"seconds": 0.1, "instances": "mk02"}, "policy"),
    ],
)
def test_each_research_example_ends_in_a_report(here, shop, monkeypatch, name, small, solver):
    monkeypatch.setattr("fjsp_examples.evolved_rule.SCENARIO", shop)
    importlib.import_module(f"fjsp_examples.{name}").main(**small)
    runs = fb.report(next(here.glob("runs-*"))).runs
    assert solver in {run.solver for run in runs} and all(run.status in ("feasible", "optimal") for run in runs)
