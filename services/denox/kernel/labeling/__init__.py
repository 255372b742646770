"""The labeling search for a plant's best schedules. docs/internals/search.md explains it."""
