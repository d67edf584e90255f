"""Find all pairs of similar sets, be they neighbourhoods or records (Uno et al., section 4)."""

from microclust_core.engine.similarity.all_pairs import Pairs, similar_pairs
from microclust_core.engine.similarity.measures import Rule, passes, rule_for
from microclust_core.engine.similarity.neighbor_intersection import Sets
from microclust_core.engine.similarity.similar_records import join_records

__all__ = ["Pairs", "Rule", "Sets", "join_records", "passes", "rule_for", "similar_pairs"]
