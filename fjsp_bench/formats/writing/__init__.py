"""From shops, schedules and tables to files."""
