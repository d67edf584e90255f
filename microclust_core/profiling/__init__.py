"""Find what sets each cluster apart, and title it by that. No step is random."""

from microclust_core.profiling.population import Population, population_of, with_profiles
from microclust_core.profiling.subjects import Subject, Tested
from microclust_core.profiling.titles import Others, profiles_of, title_hash
