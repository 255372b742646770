"""Scoring candidate schedules in the kernel."""
