"""The second engines. They share no model and no code with CP-SAT's side, and run in a process of their own."""
