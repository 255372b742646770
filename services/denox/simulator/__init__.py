"""The simulator service: scores schedules. Every figure a user sees comes from it."""
