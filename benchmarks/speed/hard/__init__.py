"""The goals for fleets with caps, budgets, stock and confidence, each against the time B."""
