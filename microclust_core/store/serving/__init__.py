"""Answer from what is published: the query library, evidence and history."""
