"""The commands that judge, compare and move results."""
