"""Scores candidate schedules in the kernel."""
