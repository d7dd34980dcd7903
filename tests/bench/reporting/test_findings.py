import dataclasses
import random

import pytest

from fjsp_bench import Run, read
from fjsp_bench.reporting.conclusions import on_runs
from fjsp_bench.reporting.duels import groups_not_told_apart
from fjsp_bench.reporting.findings import findings_of, ranking_table
from fjsp_bench.reporting.method import references_of
from fjsp_bench.reporting.summary import Summary


def run(solver, value, instance="shop", bound=None, **more):
    facts = {"makespan": value, "max_load": 1, "total_load": 1, "trace": ((0.5, value, 1, 1),), "status": "feasible"}
    return Run(instance=instance, fingerprint="", solver=solver, lower_bound=bound, **facts | more)


def summary_of(values, control=None, **more):
    runs = [run(solver, value, f"i{at}", **more) for solver, own in values.items() for at, value in enumerate(own)]
    return Summary(runs, control=control)


def findings(values, **more):
    summary = summary_of(values, **more)
    tables = summary.tables()
    return findings_of(summary, tables | {"ranking": ranking_table(summary, tables)})


@pytest.mark.parametrize(
    ("runs", "sentence"),
    [
        ([run("hga", 40, bound=40), run("rule", 44, bound=40)], "Makespan 40 is optimal; hga reached it in 0.50 s. rule ended at 44 (+10.0%)."),
        ([run("hga", 42, bound=40)], "The best makespan is 42, at most 5.0% above the optimum; hga reached it in 0.50 s."),
        ([run("hga", 40)], "The best makespan is 40, with no proof of how good that is; hga reached it in 0.50 s."),
        ([run("liar", 40, bound=40, status="invalid", failure="invalid")], "No valid schedule was found. 1 run failed."),
    ],
)  # fmt: skip
def test_the_closing_sentence_claims_only_what_is_proven(runs, sentence):
    assert on_runs(runs) == sentence


def test_a_clear_winner():
    found = findings({"slow": range(110, 118), "good": range(100, 108)}, bound=100, bound_check="certificate")
    assert (
        found.headline.startswith("good ranks first, with the best makespan on 8 of 8")
        and "is significant" in found.headline
    )
    assert found.duels == [
        "good beats slow: better on 8, equal on 0, worse on 0 (p = 0.0078). "
        "Where they differ, it is typically 8.8% lower (8.6% to 9.0%)."
    ]
    assert "proven on 1 of 8 instances: 1 with a checked certificate" in found.proofs and "at most 7.0%" in found.proofs


def test_nobody_beats_anybody_without_evidence():
    few, mixed = findings({"a": [1, 1], "b": [2, 2]}), findings({"a": [9, 9, 9, 9, 12, 12, 12], "b": [10] * 7})
    assert "not statistically established" in few.headline and "A test needs 6" in few.duels[0]
    assert "may be chance" in mixed.duels[0] and "Nothing is proven" in mixed.proofs


def test_many_small_wins_do_not_beat_large_losses():
    (duel,) = findings({"a": [999] * 52 + [2000] * 48, "b": [1000] * 100}).duels
    assert "beats" not in duel and "larger differences favour b" in duel


def test_too_many_tests_for_the_instances_are_said_to_be_so():
    values = {f"s{at}": [100 + at * (1 + case) for case in range(10)] for at in range(8)}
    found = findings(values)
    assert "cannot be significant" in found.duels[0] and "chance" not in " ".join(found.duels)
    assert "no pair can be significant: a first one needs 11 instances" in found.duels[-1]
    assert groups_not_told_apart(list(values), summary_of(values).duels) == [list(values)]
    against = findings(values, control="s0")
    assert len(against.duels) == 7 and all(told.startswith("s0 beats") for told in against.duels)
    assert against.headline.endswith("The lead is significant.")


@pytest.mark.parametrize("seed", range(20))
def test_the_diagram_the_interval_and_the_text_agree(seed):
    chance = random.Random(seed)
    values = {f"s{at}": [10**6 + round(chance.gauss(4000 * at, 9000)) for _ in range(8 + seed)] for at in range(5)}
    summary = summary_of(values, control="s2" if seed % 4 == 0 else None)
    groups = groups_not_told_apart(list(summary.mean_ranks), summary.duels)
    for duel in summary.duels:
        assert duel.is_significant != any({duel.solver, duel.against} <= set(group) for group in groups)
        assert duel.is_significant == ((duel.advantage_from or 0) * (duel.advantage_to or 0) > 0)
        assert duel.reversed().reversed() == duel and duel.reversed().winner == duel.winner


def test_only_what_was_used_is_cited():
    mk01 = Run(instance="mine", fingerprint="fb5b5bdded684fa7127c82f4bb3c0c78", solver="hga[population=9]")
    works = " ".join(references_of(Summary([mk01])))
    assert "Brandimarte" in works and "Gao, J." in works and "CP-SAT" not in works and "Hurink" not in works


def on_mk05(solver, value, **more):
    """Its optimum is 172."""
    return dataclasses.replace(run(solver, value, "mk05", **more), fingerprint=read("mk05").fingerprint, best_known=172)


def test_a_published_optimum_gives_the_true_gap():
    assert on_runs([on_mk05("hga", 175, bound=160)]).startswith(
        "The best makespan is 175, 1.7% above the published optimum of 172 (the bound proven here is 160);"
    )
    assert on_runs([on_mk05("hga", 172)]).startswith("The best makespan is 172, which is the published optimum;")
    kept = on_mk05("hga", 175, bound=170, details={"kept": {"operations": 3}})
    assert "published" not in on_runs([kept])
    summary = Summary([on_mk05("hga", 175, bound=160), run("hga", 50, bound=40)])
    tables = summary.tables()
    assert tables["solvers"].rows[0]["gap_to_optimum"] == pytest.approx(3 / 172)
    told = findings_of(summary, tables | {"ranking": ranking_table(summary, tables)}).proofs
    assert "published for 1, and the best schedule reaches it on 0; its true gap is at most 1.7%" in told
    assert "On 1 more, the best schedule is at most 25.0%" in told


def test_bench_and_report_count_the_best_alike():
    seeds = {"lucky": (10, 20), "steady": (12, 12)}
    runs = [
        run(solver, value, f"i{at}", seed=seed)
        for at in range(4)
        for solver, values in seeds.items()
        for seed, value in enumerate(values)
    ]
    summary = Summary(runs)
    assert [row["best_on"] for row in ranking_table(summary, summary.tables()).rows] == [4, 0]
    assert on_runs(runs).endswith("; steady has the best mean on 4.")
