import pytest
from support.commands import cli
from support.shops import ACTIVE, SHOP_TEXT

from fjsp_bench import Schedule, solve, validate


@pytest.fixture
def plan(here):
    (here / "shop.fjs").write_text(SHOP_TEXT)

    def write(rows):
        lines = ["job,operation,machine,start", *(",".join(map(str, row[:4])) for row in rows)]
        (here / "plan.csv").write_text("\n".join(lines) + "\n")

    return write


@pytest.mark.parametrize("threads", [1, 2])
def test_an_optimal_schedule_is_confirmed(plan, threads):
    plan(ACTIVE)
    ended = cli(f"confirm plan.csv --instance shop.fjs --threads {threads} --format json")
    assert (ended.code, ended.json["verdict"], ended.json["better"]) == (0, "confirmed", None)
    assert ended.json["engine"].startswith(("HiGHS", "Kissat", "Glucose"))


@pytest.mark.parametrize(
    "rows",
    [
        [(*row[:3], row[3] + 0.5) for row in ACTIVE],
        [(1, 1, 1, 0), (1, 2, 3, 5), (2, 1, 2, 0), (2, 2, 3, 2), (2, 3, 1, 8)],
    ],
)
def test_a_longer_one_is_refuted_with_a_better_schedule(plan, rows):
    plan(rows)
    ended = cli("confirm plan.csv --instance shop.fjs --out better.json --format json")
    assert (ended.code, ended.json["verdict"]) == (1, "refuted")
    assert (
        validate("better.json").makespan
        == validate(Schedule(ended.json["better"]["operations"]), "shop.fjs").makespan
        == 9
    )


def test_an_infeasible_one_is_bad_input(plan):
    plan(ACTIVE[1:])
    assert "not feasible" in cli("confirm plan.csv --instance shop.fjs").err


def test_without_time_nothing_is_claimed(plan):
    plan(ACTIVE)
    ended = cli("confirm plan.csv --instance shop.fjs --time-limit 1e-6 --format json")
    assert (ended.code, ended.json["verdict"]) == (1, "unknown")


@pytest.mark.parametrize(("solver", "check"), [("cpsat", "second_engine"), ("memetic", "single_engine")])
def test_solve_confirms(plan, solver, check):
    run = cli(f"solve shop.fjs --solver {solver} --iterations 20 --objective makespan --confirm --format json").json
    assert (run["verdict"], run["status"], run["lower_bound"], run["bound_check"]) == ("confirmed", "optimal", 9, check)


def test_solve_strikes_out_a_refuted_proof(plan):
    ended = cli("solve shop.fjs --solver support.contestants:Boaster --confirm --out plan.json --format json")
    assert (ended.code, ended.json["failure"], ended.json["proven"]) == (1, "contradiction", [])
    assert validate("plan.better.json").makespan < validate("plan.json").makespan


@pytest.mark.catalogue
def test_one_above_the_optimum_of_mk01_is_refuted_and_the_optimum_confirmed(here, plan):
    best = solve("mk01", objective="makespan", time_limit=100).schedule.operations
    for delay, verdict in ((0, "confirmed"), (1, "refuted")):
        plan([(*row[:3], row.start + delay) for row in best])
        assert cli("confirm plan.csv --instance mk01 --format json").json["verdict"] == verdict
