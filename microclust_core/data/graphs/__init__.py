"""A graph as arrays, and what it is made from: edges, weights, records and vectors."""
