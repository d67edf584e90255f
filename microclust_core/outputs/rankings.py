"""(:Company)-[:PEER|LIKELY_LINK {rank, score, via}]->(:Company): the first ten of each ranking."""

from functools import partial
from typing import TYPE_CHECKING, Any

from microclust_core.outputs.declaration import Declaration, NodeKeys, Shape

if TYPE_CHECKING:
    from microclust_core.data.results.result import Result

_REASONS = {"rank": int, "score": float, "via": NodeKeys, "signals": list}


def _rows(name: str, result: "Result") -> dict[str, Any]:
    """One walk gives both rankings, so a run has made them by now."""
    return result.tables[name]


PEERS = Declaration(
    name="peers",
    key="peer_type",
    usual_name="PEER",
    purpose="A type, such as `PEER`, for each node's first ten peers.",
    shape=Shape.NODE_TO_NODE,
    rows=partial(_rows, "peers"),
    columns=_REASONS | {"shared": int, "linked": bool, "decision": str},
)

LINKS = Declaration(
    name="links",
    key="link_type",
    usual_name="LIKELY_LINK",
    purpose="A type, such as `LIKELY_LINK`, for each node's first ten likely links.",
    shape=Shape.NODE_TO_NODE,
    rows=partial(_rows, "links"),
    columns=_REASONS,
)
