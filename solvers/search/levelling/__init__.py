"""Choosing machines whose loads fit a shorter makespan, for shops in which the machines are nearly full."""
