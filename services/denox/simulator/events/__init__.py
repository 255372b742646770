"""The event simulator: a simpy model of the plants, which shares no arithmetic with the kernel.

The figures, traces and events that a user sees come from it. `calendar` and `reactor` are the
processes, `layers` and `crossings` are what a reactor holds and waits for, `history` is what it
records, and `accounts` turns that into dollars and tons. `warehouse` moves the sets that the
plants own.
"""
