"""From a graph that is written as no table of edges to such a table, whatever its format."""
