"""Reading the network: the cached snapshot, cohorts and the calendar. Nothing here writes."""
