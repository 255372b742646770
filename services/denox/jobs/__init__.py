"""Durable jobs, and the worker processes in which a server solves. See docs/reference/jobs.md."""
