"""Analyses that take several solves. They are independent, except that all may add a diagnosis."""
