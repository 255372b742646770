"""The flow model of chapter 4, and the cutting-plane methods that solve it."""
