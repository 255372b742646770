"""Cost against NOx removed: the frontier and the comparison. See docs/guide/trade-offs.md."""
