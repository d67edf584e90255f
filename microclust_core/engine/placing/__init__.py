"""Answer for the vertices around the clusters: places and levels. Not in the paper."""

from microclust_core.engine.placing.levels import levels_above, regions_of
from microclust_core.engine.placing.nearest import homes_of, places_in
