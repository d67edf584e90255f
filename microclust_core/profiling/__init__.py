"""Find what sets each cluster apart, and title it by that. No step is random."""

from microclust_core.profiling.population import Population, population_of, with_profiles
from microclust_core.profiling.titles import profiles_of
