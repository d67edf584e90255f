"""What a refresh hands from step to step, and what it remembers."""
