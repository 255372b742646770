"""From a simulation to the plan that a user sees."""
