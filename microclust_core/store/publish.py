"""Apply a plan: stage out of sight in batches, switch in one commit, then catch up.

The switch relabels whole clusters, and edits continuing ones in place. When those edits are too
many for one transaction, the clusters that change most are staged as stand-ins. Their own nodes
step aside in the switch, catch up out of sight, and come back: see leftovers.py.
"""

import logging
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Key
from microclust_core.model.plan import Edit, Group, Plan, PolishedEdges
from microclust_core.model.run import Run, properties_of
from microclust_core.store.batches import Sizes, slices, weighed
from microclust_core.store.jobs import Execute
from microclust_core.store.lease import Lease
from microclust_core.store.leftovers import clear_leftovers

logger = logging.getLogger(__name__)

# A node with its properties and index entry costs about as much as this many relationships.
_NODE_WEIGHT = 3


class Publication:
    """One plan on its way into the database. `handles` locates every key that it links to."""

    def __init__(self, lease: Lease, plan: Plan, handles: Mapping[Key, str], sizes: Sizes) -> None:
        self._lease = lease
        self._plan = plan
        self._handles = handles
        self._sizes = sizes
        self._in_place, self._stand_ins = _split_edits(plan.edits, sizes.switch)
        polished_work = plan.polished_to_add.edge_count + len(plan.polished_to_remove)
        room = sizes.switch - sum(edit.cost for edit in self._in_place)
        self._polished_fit = polished_work <= room
        self._polished_added = 0

    def stage(self, run: Run) -> None:
        staged = self._plan.new | {edit.id: edit.group for edit in self._stand_ins}
        if staged:
            logger.info("Staging %s clusters", f"{len(staged):,}")
        weights = (len(group.members) + _NODE_WEIGHT for group in staged.values())
        for batch in weighed(staged.items(), weights, self._sizes.batch):
            clusters = [self._cluster_row(*item) for item in batch]
            self._lease.execute("publish/stage_clusters", clusters=clusters)
        changes = self._plan.changes
        weights = (_NODE_WEIGHT + (len(c.joined) + len(c.left)) // 10 for c in changes)
        for some in weighed(changes, weights, self._sizes.batch):
            # An empty list would be stored, and a null is not.
            rows = [[value or None for value in change] for change in some]
            self._lease.execute(
                "publish/stage_changes",
                changes=rows,
                runId=run.run_id,
                generation=self._plan.generation,
            )

    def switch(self, run: Run) -> None:
        """The one commit that readers see."""
        whole = self._polished_fit and not self._stand_ins
        run = replace(run, status="published" if whole else "catching_up")

        def work(execute: Execute) -> int:
            if self._plan.ended:
                execute("publish/switch_out", ids=self._plan.ended)
            if self._stand_ins:
                execute("publish/switch_away", ids=[edit.id for edit in self._stand_ins])
            if self._in_place:
                execute("publish/switch_edits", clusters=list(map(self._edit_row, self._in_place)))
            batches = self._polished_batches() if self._polished_fit else ()
            added = sum(_write_polished(*batch, execute) for batch in batches)
            execute("publish/switch_in")
            execute("publish/record_run", run=properties_of(run))
            execute(
                "publish/switch_run",
                runId=run.run_id,
                generation=self._plan.generation,
                definition=self._lease.store.definition,
            )
            return added

        with nullcontext() if self._plan.is_empty else self._lease.switching():
            self._polished_added = self._lease.commit(work) or 0

    def catch_up(self) -> None:
        self._lease.execute("publish/forget_runs", keep=self._lease.store.job.publishing.keep_runs)
        clear_leftovers(self._lease, self._sizes.batch)
        if not self._polished_fit:
            logger.info("The clusters are switched, and the polished edges are catching up")
            for batch in self._polished_batches():
                self._polished_added += self._lease.commit(partial(_write_polished, *batch)) or 0

    def is_whole(self, run: Run) -> bool:
        """False if a source node was deleted meanwhile, or if a lost reply leaves that open."""
        (found,) = self._lease.store.read("published/count")
        planned = (run.memberships, self._plan.polished_to_add.edge_count)
        return (found["memberships"], self._polished_added) == planned

    def _polished_batches(self) -> Iterator[tuple[str, dict[str, Any]]]:
        # Removals go first, or a new edge might be given the element id of one to be removed.
        removed, added = self._plan.polished_to_remove, self._plan.polished_to_add
        for part in slices(len(removed), self._sizes.batch):
            yield "publish/remove_polished", {"handles": removed[part]}
        for part in slices(added.edge_count, self._sizes.batch):
            yield "publish/add_polished", self._polished_columns(added.take(part))

    def _polished_columns(self, edges: PolishedEdges) -> dict[str, Any]:
        places, distinct = pd.factorize(np.concatenate([edges.smaller, edges.larger]))
        keys = distinct.tolist()
        return {
            "keys": keys,
            "handles": list(map(self._handles.get, keys)),
            "starts": places[: edges.edge_count].tolist(),
            "ends": places[edges.edge_count :].tolist(),
            "observed": edges.observed.tolist(),
        }

    def _cluster_row(self, cluster_id: str, group: Group) -> dict[str, Any]:
        handles = list(map(self._handles.get, group.members))
        return group._asdict() | {"id": cluster_id, "handles": handles}

    def _edit_row(self, edit: Edit) -> dict[str, Any]:
        members, ties = edit.group.members, edit.group.ties
        return self._cluster_row(edit.id, edit.group) | {
            "handles": [self._handles.get(key) if key in edit.link else None for key in members],
            "kept": {str(k): t for k, t in zip(members, ties, strict=True) if k not in edit.link},
        }


def _write_polished(statement: str, parameters: dict[str, Any], execute: Execute) -> int:
    return sum(row["added"] for row in execute(statement, **parameters))


def _split_edits(edits: list[Edit], room: int) -> tuple[list[Edit], list[Edit]]:
    """As many edits as fit in the switch, and the rest. A stand-in saves nothing on a small one."""
    ordered = sorted(edits, key=lambda edit: edit.cost)
    totals = np.cumsum([edit.cost for edit in ordered])
    small = sum(edit.cost <= _NODE_WEIGHT for edit in ordered)
    fitting = max(int(np.searchsorted(totals, room, side="right")), small)
    return ordered[:fitting], ordered[fitting:]
