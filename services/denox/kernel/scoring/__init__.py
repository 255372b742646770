"""The batch scorer, which runs many schedules of one plant through its calendar."""
