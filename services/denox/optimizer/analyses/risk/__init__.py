"""A plan's risk, and plans that are made for a confidence. See docs/guide/risk.md."""
