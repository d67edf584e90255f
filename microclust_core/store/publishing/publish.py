"""Apply plans: stage out of sight in batches, switch in one commit, then catch up.

The switch relabels whole clusters, and edits continuing ones in place. When those edits are too
many for one transaction, the clusters that change most are staged as stand-ins. Their own nodes
step aside in the switch, catch up out of sight, and come back: see leftovers.py.

The plans of several partitions share their transactions, so a small one costs next to nothing.
"""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Key
from microclust_core.model.plan import Edit, Group, Plan, PolishedEdges
from microclust_core.model.run import Run, amended, properties_of
from microclust_core.store.database.batches import Sizes, slices, weighed
from microclust_core.store.jobs import Execute
from microclust_core.store.publishing.lease import Lease
from microclust_core.store.publishing.leftovers import clear_leftovers

logger = logging.getLogger(__name__)

# A node with its properties and index entry costs about as much as this many relationships.
_NODE_WEIGHT = 3
_RUN_WEIGHT = 15


class Part(NamedTuple):
    """One partition's plan. `handles` locates every key that it links to."""

    run: Run
    plan: Plan
    handles: Mapping[Key, str]


class Publication:
    """Plans of one run and one generation, on their way into the database."""

    def __init__(self, lease: Lease, parts: Sequence[Part], sizes: Sizes) -> None:
        self._lease = lease
        self._parts = parts
        self._sizes = sizes
        self._switch = {"runId": parts[0].run.run_id, "generation": parts[0].plan.generation}
        self._scope = {"partitions": [part.run.partition for part in parts]}
        edits = [(part, edit) for part in parts for edit in part.plan.edits]
        self._in_place, self._stand_ins = _split_edits(edits, sizes.switch)
        self._to_remove = [handle for part in parts for handle in part.plan.polished_to_remove]
        self._to_add = sum(part.plan.polished_to_add.edge_count for part in parts)
        room = sizes.switch - sum(edit.cost for _, edit in self._in_place)
        self._polished_fit = self._to_add + len(self._to_remove) <= room
        self._polished_added = 0

    def stage(self) -> None:
        staged = [(part, *new) for part in self._parts for new in part.plan.new.items()]
        staged += [(part, edit.id, edit.group) for part, edit in self._stand_ins]
        if staged:
            logger.info("Staging %s clusters", f"{len(staged):,}")
        weights = (len(group.members) + _NODE_WEIGHT for _, _, group in staged)
        for batch in weighed(staged, weights, self._sizes.batch):
            clusters = [_cluster_row(*item) for item in batch]
            self._lease.execute("publish/stage_clusters", clusters=clusters)
        changes = [change for part in self._parts for change in part.plan.changes]
        weights = (_NODE_WEIGHT + (len(c.joined) + len(c.left)) // 10 for c in changes)
        for some in weighed(changes, weights, self._sizes.batch):
            # An empty list would be stored, and a null is not.
            rows = [[*(value or None for value in c[:-1]), c.partition] for c in some]
            self._lease.execute("publish/stage_changes", changes=rows, **self._switch)

    def switch(self, revised: Sequence[Run]) -> None:
        """The one commit that readers see. It also records the `revised` runs anew."""
        whole = self._polished_fit and not self._stand_ins
        ended = [name for part in self._parts for name in part.plan.ended]

        def work(execute: Execute) -> int:
            if ended:
                execute("publish/switch_out", ids=ended)
            if self._stand_ins:
                execute("publish/switch_away", ids=[edit.id for _, edit in self._stand_ins])
            if self._in_place:
                execute("publish/switch_edits", clusters=[_edit_row(*e) for e in self._in_place])
            batches = self._polished_batches() if self._polished_fit else ()
            added = sum(_write_polished(*batch, execute) for batch in batches)
            execute("publish/switch_in")
            if revised:
                execute("publish/record_runs", runs=list(map(properties_of, revised)))
            execute(
                "publish/switch_run",
                status="published" if whole else "catching_up",
                definition=self._lease.store.definition,
                **self._switch | self._scope,
            )
            return added

        unchanged = all(part.plan.is_empty for part in self._parts)
        with nullcontext() if unchanged else self._lease.switching():
            self._polished_added = self._lease.commit(work) or 0

    def catch_up(self) -> None:
        self._lease.execute("publish/forget_runs", keep=self._lease.store.job.publishing.keep_runs)
        clear_leftovers(self._lease, self._sizes.batch)
        if not self._polished_fit:
            logger.info("The clusters are switched, and the polished edges are catching up")
            for batch in self._polished_batches():
                self._polished_added += self._lease.commit(partial(_write_polished, *batch)) or 0

    def is_whole(self) -> bool:
        """False if a source node was deleted meanwhile, or if a lost reply leaves that open."""
        (found,) = self._lease.store.read("published/count", **self._scope)
        planned = (sum(part.run.memberships for part in self._parts), self._to_add)
        return (found["memberships"], self._polished_added) == planned

    def _polished_batches(self) -> Iterator[tuple[str, dict[str, Any]]]:
        # Removals go first, or a new edge might be given the element id of one to be removed.
        for some in slices(len(self._to_remove), self._sizes.batch):
            yield "publish/remove_polished", {"handles": self._to_remove[some]}
        pieces = [
            (part, part.plan.polished_to_add.take(some))
            for part in self._parts
            for some in slices(part.plan.polished_to_add.edge_count, self._sizes.batch)
        ]
        for batch in weighed(pieces, (edges.edge_count for _, edges in pieces), self._sizes.batch):
            yield "publish/add_polished", _polished_columns(batch)


def record_runs(lease: Lease, runs: Sequence[Run], batch_size: int, **changes: Any) -> None:
    for some in slices(len(runs), max(batch_size // _RUN_WEIGHT, 1)):
        rows = [properties_of(amended(run, **changes)) for run in runs[some]]
        lease.execute("publish/record_runs", runs=rows)


def _polished_columns(pieces: list[tuple[Part, PolishedEdges]]) -> dict[str, list[Any]]:
    names = ("keys", "handles", "partitionOf", "starts", "ends", "observed")
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for part, edges in pieces:
        places, distinct = pd.factorize(np.concatenate([edges.smaller, edges.larger]))
        keys, places = distinct.tolist(), (places + len(columns["keys"])).tolist()
        columns["keys"] += keys
        columns["handles"] += map(part.handles.get, keys)
        columns["partitionOf"] += [part.run.partition] * len(keys)
        columns["starts"] += places[: edges.edge_count]
        columns["ends"] += places[edges.edge_count :]
        columns["observed"] += edges.observed.tolist()
    return columns


def _cluster_row(part: Part, cluster_id: str, group: Group) -> dict[str, Any]:
    handles = list(map(part.handles.get, group.members))
    place = {"id": cluster_id, "handles": handles, "partition": part.run.partition}
    return (
        group._asdict() | place | {"items": group.items or None, "partners": group.partners or None}
    )


def _edit_row(part: Part, edit: Edit) -> dict[str, Any]:
    members, ties = edit.group.members, edit.group.ties
    return _cluster_row(part, edit.id, edit.group) | {
        "handles": [part.handles.get(key) if key in edit.link else None for key in members],
        "kept": {str(k): t for k, t in zip(members, ties, strict=True) if k not in edit.link},
    }


def _write_polished(statement: str, parameters: dict[str, Any], execute: Execute) -> int:
    return sum(row["added"] for row in execute(statement, **parameters))


def _split_edits(
    edits: list[tuple[Part, Edit]], room: int
) -> tuple[list[tuple[Part, Edit]], list[tuple[Part, Edit]]]:
    """As many edits as fit in the switch, and the rest. A stand-in saves nothing on a small one."""
    ordered = sorted(edits, key=lambda each: each[1].cost)
    costs = [edit.cost for _, edit in ordered]
    small = sum(cost <= _NODE_WEIGHT for cost in costs)
    fitting = max(int(np.searchsorted(np.cumsum(costs), room, side="right")), small)
    return ordered[:fitting], ordered[fitting:]
