"""(:Company)-[:POLISHED {observed}]->(:Company): the edges of the polished graph."""

import logging
from typing import TYPE_CHECKING, Any

from microclust_core.data.plurals import counted
from microclust_core.outputs.declaration import Declaration, Shape

if TYPE_CHECKING:
    from microclust_core.data.results.result import Result

logger = logging.getLogger(__name__)


def _rows(result: "Result") -> dict[str, Any]:
    if result.graph.in_shards:
        logger.warning(
            "To be published, %s must leave the shards for one process. If that is too many, set "
            "polished_type: false under output.",
            counted(result.polished_count, "polished edge"),
        )
    return result.polished_edges()


POLISHED = Declaration(
    name="polished",
    key="polished_type",
    usual_name="POLISHED",
    purpose="The type of the polished edges. `false` writes none, and removes earlier ones. To "
    "rename it, `drop` the job first.",
    shape=Shape.NODE_TO_NODE,
    rows=_rows,
    columns={"observed": bool},
    by_default=True,
    counted_as={"rows": "polished_edges", "added": "polished_added", "removed": "polished_removed"},
)
