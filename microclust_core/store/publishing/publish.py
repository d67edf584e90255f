"""Apply plans: stage out of sight in batches, switch in one commit, then catch up.

The switch relabels whole clusters, and edits continuing ones in place. When those edits are too
many for one transaction, the clusters that change most are staged as stand-ins. Their own nodes
step aside in the switch, catch up out of sight, and come back: see leftovers.py.

The plans of several partitions share their transactions, so a small one costs next to nothing.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from microclust_core.model.plan import Edit, Group
from microclust_core.model.plurals import agreeing, counted
from microclust_core.model.run import Run, amended, properties_of
from microclust_core.store.database.batches import Sizes, slices, weighed
from microclust_core.store.jobs import Execute
from microclust_core.store.publishing.labels import removals
from microclust_core.store.publishing.lease import Lease
from microclust_core.store.publishing.leftovers import clear_leftovers
from microclust_core.store.publishing.rows import (
    Part,
    cluster_row,
    edit_row,
    place_row,
    polished_columns,
)

logger = logging.getLogger(__name__)

# A node with its properties and index entry costs about as much as this many relationships.
_NODE_WEIGHT = 3
_RUN_WEIGHT = 15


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
        labels = sum(len(p.plan.labels_to_set) + len(p.plan.labels_to_remove) for p in parts)
        self._labels_fit = labels <= room or not labels
        self._polished_fit = self._to_add + len(self._to_remove) <= room - labels * self._labels_fit
        self._polished_added = 0

    def stage(self) -> None:
        staged = [(part, *new) for part in self._parts for new in part.plan.new.items()]
        staged += [(part, edit.id, edit.group) for part, edit in self._stand_ins]
        if staged:
            groups = (
                agreeing(len(staged), " or group", " and groups") * self._lease.store.has_groups
            )
            logger.info("Staging %s%s", counted(len(staged), "cluster"), groups)
        weights = (_weight(group) for _, _, group in staged)
        for batch in weighed(staged, weights, self._sizes.batch):
            clusters = [cluster_row(*item) for item in batch]
            self._lease.execute("publish/stage_clusters", clusters=clusters)
        # No node is staged after this, so each finds the one above it.
        around = [item for item in staged if item[2].near or item[2].parent]
        for batch in weighed(around, (len(g.near) + 1 for _, _, g in around), self._sizes.batch):
            self._lease.execute("publish/place", clusters=[place_row(*item) for item in batch])
        changes = [change for part in self._parts for change in part.plan.changes]
        weights = (_NODE_WEIGHT + (len(c.joined) + len(c.left)) // 10 for c in changes)
        for some in weighed(changes, weights, self._sizes.batch):
            # An empty list would be stored, and a null is not.
            rows = [[*(value or None for value in c[:-3]), *c[-3:]] for c in some]
            self._lease.execute("publish/stage_changes", changes=rows, **self._switch)

    def switch(self, revised: Sequence[Run]) -> None:
        """The one commit that readers see. It also records the `revised` runs anew."""
        whole = self._polished_fit and self._labels_fit and not self._stand_ins
        ended = [name for part in self._parts for name in part.plan.ended]

        def work(execute: Execute) -> int:
            if ended:
                execute("publish/switch_out", ids=ended)
            if self._stand_ins:
                execute("publish/switch_away", ids=[edit.id for _, edit in self._stand_ins])
            if rows := [edit_row(*each) for each in self._in_place if not each[1].only_around]:
                execute("publish/switch_edits", clusters=rows)
            if self._in_place and self._lease.store.has_groups:
                rows = [place_row(p, e.id, e.group, e.renear) for p, e in self._in_place]
                execute("publish/place", clusters=rows)
            for name, labels in self._label_batches() if self._labels_fit else ():
                execute(name, **labels)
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
        # Before the ended clusters are cleared away, or their nodes would be written twice.
        for name, labels in () if self._labels_fit else self._label_batches():
            self._lease.execute(name, **labels)
        clear_leftovers(self._lease, self._sizes.batch)
        if not self._polished_fit:
            logger.info("The clusters are switched, and the polished edges are catching up")
            for batch in self._polished_batches():
                self._polished_added += self._lease.commit(partial(_write_polished, *batch)) or 0

    def is_whole(self) -> bool:
        """False if a source node was deleted meanwhile, or if a lost reply leaves that open."""
        (found,) = self._lease.store.read("published/count", **self._scope)
        runs, writes_near = (
            [part.run for part in self._parts],
            self._lease.store.job.output.near_type,
        )
        return (found["memberships"], found["near"], self._polished_added) == (
            sum(run.memberships for run in runs),
            sum(run.near for run in runs) if writes_near else 0,
            self._to_add,
        )

    def _label_batches(self) -> Iterator[tuple[str, dict[str, Any]]]:
        parts, size = self._parts, self._sizes.batch
        yield from removals([label for p in parts for label in p.plan.labels_to_remove], size)
        rows = [[p.handles[label.key], *label] for p in parts for label in p.plan.labels_to_set]
        for some in slices(len(rows), size):
            yield "publish/set_labels", {"labels": rows[some]}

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
            yield "publish/add_polished", polished_columns(batch)


def record_runs(lease: Lease, runs: Sequence[Run], batch_size: int, **changes: Any) -> None:
    for some in slices(len(runs), max(batch_size // _RUN_WEIGHT, 1)):
        rows = [properties_of(amended(run, **changes)) for run in runs[some]]
        lease.execute("publish/record_runs", runs=rows)


def _weight(group: Group) -> int:
    """A group's members are only a list."""
    return _NODE_WEIGHT * (1 + bool(group.account)) + len(group.members) // (
        1 if group.level is None else 10
    )


def _write_polished(statement: str, parameters: dict[str, Any], execute: Execute) -> int:
    return sum(row["added"] for row in execute(statement, **parameters))


def _split_edits(
    edits: list[tuple[Part, Edit]], room: int
) -> tuple[list[tuple[Part, Edit]], list[tuple[Part, Edit]]]:
    """As many edits as fit in the switch, and the rest. A stand-in saves nothing on a small one.

    So a group above, whose parts point at it, never has a stand-in.
    """
    ordered = sorted(edits, key=lambda each: each[1].cost)
    costs = [edit.cost for _, edit in ordered]
    small = sum(cost <= _NODE_WEIGHT for cost in costs)
    fitting = max(int(np.searchsorted(np.cumsum(costs), room, side="right")), small)
    return ordered[:fitting], ordered[fitting:]
