"""Apply plans: stage out of sight in batches, switch in one commit, then catch up.

The switch relabels whole clusters, and edits continuing ones in place. When those edits are too
many for one transaction, the clusters that change most are staged as stand-ins. Their own nodes
step aside in the switch, catch up out of sight, and come back: see leftovers.py.

The plans of several partitions share their transactions, so a small one costs next to nothing.
"""

import logging
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.model.arrays import Counts
from microclust_core.model.plan import Edit, Group
from microclust_core.model.plurals import agreeing, counted
from microclust_core.model.run import Run, amended, properties_of
from microclust_core.store.database.batches import Sizes, slices, weighed
from microclust_core.store.jobs import Execute
from microclust_core.store.publishing.counts import counts_of, recount
from microclust_core.store.publishing.labels import removals
from microclust_core.store.publishing.lanes import Batch, write_apart
from microclust_core.store.publishing.lease import Lease
from microclust_core.store.publishing.leftovers import clear_leftovers
from microclust_core.store.publishing.rows import (
    NewEdges,
    Part,
    cluster_row,
    edit_row,
    place_row,
    touched_by,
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
        self._new_edges = NewEdges(parts)
        room = sizes.switch - sum(edit.cost for _, edit in self._in_place)
        labels = sum(len(p.plan.labels_to_set) + len(p.plan.labels_to_remove) for p in parts)
        self._labels_fit = labels <= room or not labels
        self._polished_fit = self._to_add + len(self._to_remove) <= room - labels * self._labels_fit
        self._polished_added = 0
        self._is_empty = all(part.plan.is_empty for part in parts)

    def stage(self) -> None:
        staged = [(part, *new) for part in self._parts for new in part.plan.new.items()]
        staged += [(part, edit.id, edit.group) for part, edit in self._stand_ins]
        if staged:
            groups = (
                agreeing(len(staged), " or group", " and groups") * self._lease.store.has_groups
            )
            logger.info("Staging %s%s", counted(len(staged), "cluster"), groups)
        clusters = [cluster_row(*item) for item in staged]
        weights = [_weight(group) for _, _, group in staged]
        self._write("publish/stage_clusters", clusters, [c["handles"] for c in clusters], weights)
        # No node is staged after this, so each finds the one above it.
        around = [place_row(*item) for item in staged if item[2].near or item[2].parent]
        touched = [[c["id"], c["parent"] or c["id"], *(n[0] for n in c["near"])] for c in around]
        self._write("publish/place", around, touched, [len(c["near"]) + 1 for c in around])
        changes = [change for part in self._parts for change in part.plan.changes]
        weights = [_NODE_WEIGHT + (len(c.joined) + len(c.left)) // 10 for c in changes]
        # An empty list would be stored, and a null is not.
        rows = [[*(value or None for value in c[:-3]), *c[-3:]] for c in changes]
        self._write("publish/stage_changes", rows, [()] * len(rows), weights, **self._switch)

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
                execute("publish/place", rows=rows)
            for name, labels in self._label_batches() if self._labels_fit else ():
                execute(name, **labels)
            batches = chain(self._removals(), self._additions()) if self._polished_fit else ()
            added = sum(row["added"] for name, some in batches for row in execute(name, **some))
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

        with nullcontext() if self._is_empty else self._lease.switching():
            self._polished_added = self._lease.commit(work) or 0

    def catch_up(self) -> None:
        self._lease.execute("publish/forget_runs", keep=self._lease.store.job.publishing.keep_runs)
        # Before the ended clusters are cleared away, or their nodes would be written twice.
        for name, labels in () if self._labels_fit else self._label_batches():
            self._lease.execute(name, **labels)
        clear_leftovers(self._lease, self._sizes.batch)
        if not self._polished_fit:
            logger.info("The clusters are switched, and the polished edges are catching up")
            for name, edges in self._removals():
                self._lease.execute(name, **edges)
            touched, batches = self._new_edges.touched(), self._to_add // self._sizes.batch
            rows = write_apart(self._lease, touched, self._additions, batches)
            self._polished_added = sum(row["added"] for row in rows)

    def is_whole(self) -> bool:
        """False if a source node was deleted meanwhile, or if a lost reply leaves that open."""
        if self._is_empty:
            return True
        store = self._lease.store
        expected = {part.run.partition: counts_of(store, part.run) for part in self._parts}
        for counts in expected.values():
            del counts["polished"]  # What was added tells the same for less.
        return self._polished_added == self._to_add and not recount(store, expected).wrong

    def _write(
        self,
        statement: str,
        rows: Sequence[Any],
        nodes: Sequence[Sequence[str | None]],
        weights: Sequence[int],
        **parameters: Any,
    ) -> None:
        """Stage rows, each of which locks some `nodes`."""

        def batches(which: Counts) -> Iterator[Batch]:
            places = which.tolist()
            for some in weighed(places, map(weights.__getitem__, places), self._sizes.batch):
                yield statement, {"rows": [rows[at] for at in some], **parameters}

        if rows:
            write_apart(self._lease, touched_by(nodes), batches, sum(weights) // self._sizes.batch)

    def _label_batches(self) -> Iterator[Batch]:
        parts, size = self._parts, self._sizes.batch
        yield from removals([label for p in parts for label in p.plan.labels_to_remove], size)
        rows = [[p.handles[label.key], *label] for p in parts for label in p.plan.labels_to_set]
        for some in slices(len(rows), size):
            yield "publish/set_labels", {"labels": rows[some]}

    def _removals(self) -> Iterator[Batch]:
        """They go first, or a new edge might be given the element id of one to be removed."""
        for some in slices(len(self._to_remove), self._sizes.batch):
            yield "publish/remove_polished", {"handles": self._to_remove[some]}

    def _additions(self, which: Counts | None = None) -> Iterator[Batch]:
        which = np.arange(self._to_add) if which is None else which
        for some in slices(len(which), self._sizes.batch):
            yield "publish/add_polished", self._new_edges.columns(which[some])


def record_runs(lease: Lease, runs: Sequence[Run], batch_size: int, **changes: Any) -> None:
    for some in slices(len(runs), max(batch_size // _RUN_WEIGHT, 1)):
        rows = [properties_of(amended(run, **changes)) for run in runs[some]]
        lease.execute("publish/record_runs", runs=rows)


def _weight(group: Group) -> int:
    """A group's members are only a list."""
    return _NODE_WEIGHT * (1 + bool(group.account)) + len(group.members) // (
        1 if group.level is None else 10
    )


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
