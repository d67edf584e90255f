"""Judge a result: by its graph, by running the method again, and against a truth."""
