"""The flow model of chapter 4, and the methods that cut it down to the best plan."""
