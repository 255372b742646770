"""The generator service: proposes candidates."""
