"""The pricing search: each plant's best schedules at given prices."""
