"""The checks that the services run on a request before they do any work.

A function that takes a request raises InvalidRequestError with the problems that it finds. One that
takes a ProblemList adds them to that list.
"""
