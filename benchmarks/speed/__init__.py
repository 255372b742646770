"""Times whole denox processes against the goals for speed, and writes docs/internals/speed.md."""
