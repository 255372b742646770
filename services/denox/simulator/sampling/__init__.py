"""Runs plans through sampled scenarios, in the kernel."""
