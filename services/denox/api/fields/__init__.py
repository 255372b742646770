"""The input fields of a fleet, each described once: unit, ranges, default and help.

The file readers and writers, the services' range checks, the plausibility warnings, the comments
that `denox init` writes and the reference pages are all derived from `tables`. To add a plain
numeric column, add its field to fleet.proto and a row to `tables`, and run
`python -m tools.field_reference`.

The client side imports this package too, so it must use only the standard library.
"""
