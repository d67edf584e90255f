"""The commands that read a file of edges, records or vectors."""
