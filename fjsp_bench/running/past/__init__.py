"""Where the work stands now: the facts that are reported, and the rest of the past replayed from the plan."""
