"""The master problem, which chooses one column for each plant."""
