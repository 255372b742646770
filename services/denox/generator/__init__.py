"""The generator service, which proposes candidate schedules to the optimizer."""
