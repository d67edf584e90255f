"""A node's place: as NEAR_CLUSTER if it is in no cluster, and as a property on every node."""

from typing import TYPE_CHECKING, Any

from microclust_core.outputs.declaration import Declaration, NodeKey, Shape

if TYPE_CHECKING:
    from microclust_core.data.results.result import Result


def _near(result: "Result") -> dict[str, Any]:
    assert result.placements
    table = result.placements.columns.take(near := result.placements.near)
    del table["is_member"]
    return {"node": near, "cluster": table.pop("home"), **table}


def _labels(result: "Result") -> dict[str, Any]:
    assert result.placements
    (placed,) = (result.placements.home >= 0).nonzero()
    return {"node": placed, "cluster": result.placements.home[placed]}


NEAR = Declaration(
    name="near",
    key="near_type",
    usual_name="NEAR_CLUSTER",
    purpose="A type, such as `NEAR_CLUSTER`, for the place of each node that is in no cluster.",
    shape=Shape.NODE_TO_CLUSTER,
    rows=_near,
    columns={"strength": float, "ties": int, "via": NodeKey, "confidence": float},
    needs_places=True,
    counted_as={"rows": "near", "changed": "near_changed"},
)

LABELS = Declaration(
    name="labels",
    key="node_property",
    usual_name="peerGroup",
    purpose="A property, such as `peerGroup`, that is set to each node's one best cluster or loose "
    "group. To rename it, turn it off for one run.",
    shape=Shape.NODE_PROPERTY,
    rows=_labels,
    needs_places=True,
    counted_as={"changed": "labels_changed"},
)
