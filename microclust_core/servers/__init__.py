"""Servers that microclust starts itself, for a first try, the demo and the tests."""
