"""Rank each vertex's peers and its likely links, and say how sure a place is. Not in the paper."""

from microclust_core.engine.ranking.ranker import Ranker
from microclust_core.engine.ranking.reasons import paths_of_three, rarest_shared
