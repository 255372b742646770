"""The views of an explanation, a trade-off, a risk and a plan for a confidence."""
