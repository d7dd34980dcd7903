"""Where the work stands now: the facts that are reported, and the rest of the past replayed from the plan.

Begin in `stocktaking`. `reports` turns rows into facts, and `assumptions` replays the rest with the engine in
`validation.replay`, which also keeps the old sequences in the future. `model.future` then makes what is left a shop of
its own, which any solver can take. `running.replanning` gives that same shop to an online solver.
"""
