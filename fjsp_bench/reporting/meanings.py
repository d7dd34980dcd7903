"""What each column of a report means, by its key."""

_OF_THE_SEEDS = "value of the first objective over the solver's runs on the instance."

MEANINGS = {
    "place": "By mean rank. Solvers with the same mean rank share a place.",
    "solver": "The solver, under its name in the campaign.",
    "instance": "The shop.",
    "family": "The family of published instances; other, for your own.",
    "objective": "The first objective, to which values, bounds and gaps refer.",
    "seed": "The run's random seed.",
    "instances": "How many instances it ran.",
    "runs": "How many runs it had.",
    "mean_rank": "Its place among the solvers on each instance, by mean value, averaged. 1 is best; ties share.",
    "best_on": "On how many instances no solver has a lower mean value.",
    "above_best": "How far its mean value is above the best solver's, averaged over the instances that it solved.",
    **{
        f"{key}_{name}": f"The {word} {_OF_THE_SEEDS}"
        for key, word in (("best", "lowest"), ("mean", "mean"), ("worst", "highest"))
        for name in ("makespan", "value")
    },
    "deviation": "The standard deviation of that value over the seeds.",
    "gap_deviation": "The standard deviation over the seeds, as a share of the best value.",
    "lower_bound": "No schedule has a lower value: the best bound that any run proved.",
    "own_bound": "The best bound that this solver claimed.",
    "bound_share": "The solver's own bound, as a share of the best published one.",
    "best_known": "The best published value.",
    "gap_to_bound": "How far the value is above the proven bound, and so at most above the optimum.",
    "gap_to_optimum": "How far the value is above the optimum, on the instances whose optimum is published.",
    "certified_gap": "How far the value is above the bound that the same run proved.",
    "gap_to_best_known": "How far the mean value is above the best published one. Below 0 is better than published.",
    "best_gap_to_best_known": "How far the best of its runs is above the best published value.",
    "proof": "What the run itself proved: optimal covers every objective that was asked for.",
    "proofs": "How many of its runs proved the first objective optimal.",
    "proven_instances": "On how many instances it proved the first objective optimal.",
    "at_best_known": "On how many instances it equalled or beat the best published value.",
    "seconds": "The run's wall time.",
    "seconds_to_best": "Seconds until a run found its best schedule, averaged.",
    "primal_integral": "The gap to the best value, summed over the run's seconds. Lower means good schedules sooner.",
    "failures": "Runs that crashed, lied, ran over or gave no schedule, and those that could not take the shop.",
    "against": "The other solver of the pair.",
    "wins": "Instances on which the solver has the lower mean value.",
    "ties": "Instances on which both have the same.",
    "losses": "Instances on which the other has the lower.",
    "p_value": "The chance of a difference this large if the solvers were equally good.",
    "holm_p_value": "The same, corrected for testing several pairs. Below 0.05 counts as significant.",
    "remark": "Why there is no test.",
    "failure": "The kind of fault.",
    "problem": "What went wrong.",
    "stderr": "The last line that the solver printed on stderr.",
}
