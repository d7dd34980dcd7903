"""The second engines. They share no model and no code with the solvers, and run in a process of their own."""
