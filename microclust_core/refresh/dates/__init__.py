"""Runs as of a past day: which are allowed, and many of them in order."""
