"""The part of a plan that concerns the `node_property`."""

from dataclasses import replace

import numpy as np

from microclust_core.model.arrays import Flags
from microclust_core.model.hierarchy import NO_PLACE
from microclust_core.model.plan import Label, Plan, Relabel
from microclust_core.refresh.target import Target


def relabelled(plan: Plan, labels: list[Label], target: Target, read: Flags | bool = True) -> Plan:
    """`labels` are those of the vertices that were `read`, and of nodes that have left."""
    wanted = {}
    if target.homes is not None:
        placed = np.flatnonzero((target.homes != NO_PLACE) & read)
        ids = plan.ids[target.homes[placed]]
        wanted = dict(zip(target.result.keys[placed].tolist(), ids.tolist(), strict=True))
    if not (labels or wanted):
        return plan
    found = {label.key: label.id for label in labels}
    foreign = {key: None for key, value in found.items() if value is None and key is not None}
    return replace(
        plan,
        labels_to_set=[
            Relabel(key, found.get(key), value)
            for key, value in wanted.items()
            if found.get(key) != value and key not in foreign
        ],
        labels_to_remove=[label for label in labels if label.id and label.key not in wanted],
        labels_foreign=list(foreign),
        labels_left=[key for key in wanted if key in foreign],
    )
