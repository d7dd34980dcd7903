"""What a planner's further columns and sheets add to a shop of any layout: orders, groups, calendars, changeovers."""
