"""From checked messages to the model, and back."""
