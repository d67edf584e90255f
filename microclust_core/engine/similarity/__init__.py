"""Find all pairs of similar sets, be they neighbourhoods or records (Uno et al., section 4)."""

from microclust_core.engine.similarity.all_pairs import Pairs, similar_pairs
from microclust_core.engine.similarity.measures import Rule, passes, rule_for
from microclust_core.engine.similarity.near_vectors import join_vectors
from microclust_core.engine.similarity.queries import Sets
from microclust_core.engine.similarity.similar_records import Family, join_records
