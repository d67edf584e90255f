"""Find what sets each cluster apart, and title it by that. No step is random."""

from microclust_core.profiling.population import Population, population_of
from microclust_core.profiling.subjects import Subject
from microclust_core.profiling.titles import accounts_of

__all__ = ["Population", "Subject", "accounts_of", "population_of"]
