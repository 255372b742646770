"""Solves of variants of a fleet, which diagnosis and explanation share.

`limits` finds the fields that can be relaxed, and copies a fleet with them changed. `stock` does so
for the warehouses. `solves` and `plant_queries` solve such copies. `obstacles` finds the smallest
changes that give a plan, and `remedies` the `changes` that would keep the limits instead. `links`
splits a fleet into parts.
"""
