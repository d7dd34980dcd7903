"""The baseline of many papers: the textbook mixed-integer model, on HiGHS."""
