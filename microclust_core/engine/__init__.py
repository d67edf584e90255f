"""Polishing, cliques and consolidation: arrays in, arrays out, no I/O."""
