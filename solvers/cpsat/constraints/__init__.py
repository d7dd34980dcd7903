"""A function for each rule. One whose rule the shop lacks adds nothing."""
