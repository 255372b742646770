"""The event simulator: a simpy model of the plants, which shares no arithmetic with the kernel.

Every figure, trace and event that a user sees comes from it. `calendar` and `reactor` are the
processes, `history` is what they record, and `accounts` turns that into dollars and tons.
"""
