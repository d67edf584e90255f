"""What can be wrong with a source, each with its remedy."""
