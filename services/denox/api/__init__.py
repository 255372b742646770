"""Between messages and the model: checks on requests, and translation both ways."""
