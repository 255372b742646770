"""The pricing search, which finds each plant's schedules of least reduced cost."""
