"""Graphs with known groups, and the score against those (Uno et al., section 6)."""

from microclust_core.engine.evaluation.accuracy import average_f1
from microclust_core.engine.evaluation.planted_graphs import planted_graph

__all__ = ["average_f1", "planted_graph"]
