"""Lower bounds. Each is a proof; one that runs out of time gives only what it has proven.

Rules can only make a schedule longer, so the bounds on a plain shop's makespan also serve shops with rules.
"""
