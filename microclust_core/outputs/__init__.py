"""One declaration for each table that a job can store beside its clusters.

Every job file is parsed with these, so none imports NumPy or the engine until its rows are made.
"""

from microclust_core.outputs.declaration import Declaration, NodeKey, NodeKeys, Shape
from microclust_core.outputs.places import LABELS, NEAR
from microclust_core.outputs.polished import POLISHED
from microclust_core.outputs.rankings import LINKS, PEERS

DECLARED = (POLISHED, NEAR, LABELS, PEERS, LINKS)
