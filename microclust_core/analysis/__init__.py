"""Answers that are read off a result."""
