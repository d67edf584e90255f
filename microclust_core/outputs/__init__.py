"""One declaration for each table that a job can store beside its clusters.

Every job file is parsed with these, so none imports NumPy or the engine until its rows are made.
"""

from microclust_core.outputs.declaration import Declaration, NodeKey, Shape
from microclust_core.outputs.places import LABELS, NEAR
from microclust_core.outputs.polished import POLISHED

DECLARED = (POLISHED, NEAR, LABELS)
