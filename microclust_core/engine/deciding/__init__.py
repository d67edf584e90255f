"""Honour an analyst's decisions with the smallest edits. Not in the paper."""

from microclust_core.engine.deciding.clusters import Edited, edited_clusters
from microclust_core.engine.deciding.places import decided_homes
