"""A result as tables, and one cluster of it."""
