"""Apply plans: stage out of sight in batches, switch in one commit, then catch up.

The switch relabels whole clusters, and edits continuing ones in place. When those edits are too
many for one transaction, the clusters that change most are staged as stand-ins. Their own nodes
step aside in the switch, catch up out of sight, and come back: see leftovers.py.

The plans of several partitions share their transactions, so a small one costs next to nothing.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import compress, product, zip_longest
from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Flags
from microclust_core.data.plurals import agreeing, counted
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.decisions import MARK_PROPERTIES, decisions_as_json
from microclust_core.data.results.stored_profile import PROPERTIES
from microclust_core.data.runs.plan import Difference, Edit
from microclust_core.data.runs.report import Draft
from microclust_core.data.runs.run import Partition, Run, amended, properties_of
from microclust_core.outputs import Declaration
from microclust_core.store.database.batches import Sizes, slices, weighed
from microclust_core.store.database.sessions import joined
from microclust_core.store.jobs import Execute
from microclust_core.store.publishing.counts import counts_of, recount
from microclust_core.store.publishing.lanes import write_apart
from microclust_core.store.publishing.lease import Lease, Statement
from microclust_core.store.publishing.leftovers import clear_leftovers
from microclust_core.store.publishing.rows import (
    by_size,
    change_row,
    cluster_row,
    edit_row,
    folded_text,
    parent_row,
    split_off,
    title_row,
    touched_by,
)
from microclust_core.store.publishing.tables import Additions, removals

logger = logging.getLogger(__name__)

# A node with its properties and index entry costs about as much as this many relationships.
_NODE_WEIGHT = 3
_TITLE_WEIGHT = 6
_RUN_WEIGHT = 15


class Publication:
    """Plans of one run and one generation, on their way into the database."""

    def __init__(self, lease: Lease, parts: Sequence[Draft], sizes: Sizes) -> None:
        self._lease = lease
        self._parts = parts
        self._sizes = sizes
        self._switch = {"runId": parts[0].run.run_id, "generation": parts[0].plan.generation}
        self._scope = {"partitions": [part.run.partition for part in parts]}
        edits = [(part, edit) for part in parts for edit in part.plan.edits]
        self._in_place, self._stand_ins = _split_edits(edits, sizes.switch)
        titles = [title_row(e) for _, e in self._in_place if e.only_title and not e.only_around]
        # A stand-in would not make a new title any cheaper. So titles catch up after the switch,
        # but only once the server has refused one that had them all.
        has_shrunk = sizes.switch < lease.store.job.publishing.switch_size
        fitting = sizes.switch // _TITLE_WEIGHT if has_shrunk else len(titles)
        self._titles, self._later_titles = titles[:fitting], titles[fitting:]
        self._is_empty = all(part.plan.is_empty for part in parts)
        self._unconfirmed = 0
        """The rows of declared outputs that were sent, and not reported as added."""
        tables = lease.store.output.tables
        self._of_clusters = [each for each in tables if each.owner == "cluster"]
        # A property names a cluster, and so has the first claim to the switch.
        of_nodes = sorted((e for e in tables if e.owner == "node"), key=lambda e: e.is_relationship)
        room = sizes.switch - sum(edit.cost for _, edit in self._in_place)
        self._in_switch: list[Declaration] = []
        self._later: list[Declaration] = []
        # What the job no longer writes goes first, which makes room in a database that is full.
        own = lease.store.job.output.tables
        self._ended = [each for each in of_nodes if each.is_relationship and each not in own]
        for declared in (each for each in of_nodes if each not in self._ended):
            size = sum(each.size for _, each in self._differences(declared))
            fits = size <= max(room, 0)
            (self._in_switch if fits else self._later).append(declared)
            room -= size * fits

    def stage(self) -> None:
        for declared in self._ended:
            handles, _ = self._writes(declared)
            self._lease.execute_each(removals(declared, handles, self._sizes.batch))
        self._add_folded_texts()
        staged = [(part, new) for part in self._parts for new in part.plan.new] + self._stand_ins
        if staged:
            groups = agreeing(len(staged), " or group", " and groups")
            subject = counted(len(staged), "cluster") + groups * self._lease.store.has_groups
            logger.info("Staging %s", subject)
        clusters = [self._row(cluster_row, *each) for each in staged]
        further = [(c["id"], split_off(c, self._sizes.batch)) for c in clusters]
        weights = [_weight(edit.cluster) for _, edit in staged]
        self._write("publish/stage_clusters", clusters, [c["handles"] for c in clusters], weights)
        for name, members in (each for each in further if each[1]):
            nodes, ones = [[handle, name] for _, handle, _ in members], [1] * len(members)
            self._write("publish/stage_members", members, nodes, ones, id=name)
        # No node is staged after this, so each finds the one above it.
        parents = [parent_row(edit) for _, edit in staged if edit.cluster.parents]
        self._write("publish/part_of", parents, parents, [1] * len(parents))
        own = _rows_of(staged) if self._of_clusters else {}
        for declared in self._of_clusters:
            wanted = (
                (p, d.wanted.take(own[p.run.partition][d.wanted["cluster"]]))
                for p, d in self._differences(declared)
                if p.run.partition in own
            )
            self._add_apart(Additions(declared, wanted))

        changes = [change for part in self._parts for change in part.plan.changes]
        weights = [_NODE_WEIGHT + (len(c.joined) + len(c.left)) // 10 for c in changes]
        rows = list(map(change_row, changes))
        self._write("publish/stage_changes", rows, [()] * len(rows), weights, **self._switch)

    def switch(self, revised: Sequence[Run]) -> None:
        """The one commit that readers see. It also records the `revised` runs anew."""
        whole = not (self._later or self._stand_ins or self._later_titles)
        ended = [name for part in self._parts for name in part.plan.ended]
        returning = [name for part in self._parts for name in part.plan.returning]
        in_force = [[e.run.partition, decisions_as_json(e.origin.decisions)] for e in self._parts]

        rewritten = [each for each in self._in_place if not each[1].only_title]
        parents = [parent_row(edit) for _, edit in self._in_place if edit.moves]
        edited = _rows_of(self._in_place) if self._of_clusters else {}
        writes = {each: self._writes(each, edited) for each in self._of_clusters}
        writes |= {each: self._writes(each) for each in self._in_switch}

        def work(execute: Execute) -> int:
            if ended:
                execute("publish/switch_out", ids=ended)
            if self._stand_ins:
                execute("publish/switch_away", ids=[edit.cluster.id for _, edit in self._stand_ins])
            asked = {"ids": returning, "noProfile": dict.fromkeys(PROPERTIES)}
            if retired := returning and execute("publish/switch_back", **asked)[0]["ids"]:
                execute("publish/switch_away", ids=retired, back=True)
            for rows in by_size(self._row(edit_row, *each) for each in rewritten):
                execute("publish/switch_edits", clusters=rows)
            if self._titles:
                execute("publish/retitle", rows=self._titles)
            if parents:
                execute("publish/part_of", rows=parents)
            added = 0
            for declared, (handles, additions) in writes.items():
                for name, parameters in removals(declared, handles, self._sizes.batch):
                    execute(name, **parameters)
                for name, parameters in additions.batches(self._sizes.batch):
                    added += execute(name, **parameters)[0]["added"]
            execute("publish/switch_in")
            if self._lease.store.has_decisions:
                execute("decisions/switch", rows=in_force, runId=self._switch["runId"])
            if revised:
                execute("publish/record_runs", runs=list(map(properties_of, revised)))
            execute(
                "publish/switch_run",
                status="published" if whole and not retired else "catching_up",
                definition=self._lease.store.definition,
                **self._switch | self._scope,
            )
            return added

        sizes = (own.size for each in self._in_switch for _, own in self._differences(each))
        is_costly = any(edit.cost > _NODE_WEIGHT for _, edit in self._in_place)
        divisible = is_costly or any(sizes) or bool(self._titles)
        with nullcontext() if self._is_empty else self._lease.switching():
            added = self._lease.commit(work, divisible=divisible) or 0
        self._unconfirmed += sum(additions.count for _, additions in writes.values()) - added

    def catch_up(self) -> None:
        self._lease.execute("publish/forget_runs", keep=self._lease.store.job.publishing.keep_runs)
        with self._lease.switching() if self._later_titles else nullcontext():
            self._retitle(self._later_titles)
        # Properties go before the ended clusters are cleared away, or they would be written twice.
        self._write_later(each for each in self._later if not each.is_relationship)
        # A node may have carried an id into a partition that is not among these.
        is_scoped = bool(self._lease.store.job.source.partition_by)
        clear_leftovers(self._lease, self._sizes.batch, properties=is_scoped)
        self._write_later(each for each in self._later if each.is_relationship)

    def is_whole(self) -> bool:
        """False if a source node was deleted meanwhile, or if a lost reply leaves that open."""
        if self._is_empty:
            return True
        store = self._lease.store
        # Between nodes, what was added tells the same as a count, for less.
        expected = {part.run.partition: counts_of(store, part.run) for part in self._parts}
        for counts, declared in product(expected.values(), store.output.tables):
            if declared.owner == "node":
                counts.pop(declared.name, None)
        return not self._unconfirmed and not recount(store, expected).wrong

    def _add_folded_texts(self) -> None:
        """Version 0.2.0 wrote none. Searching is only slower for it, so this waits to be asked."""
        if not any(each.origin.verify for each in self._parts):
            return
        found = joined(self._lease.store.read("published/unfolded"), "clusters")
        rows = [[name, {"foldedText": folded_text(own, more or {})}] for name, own, more in found]
        self._retitle(rows)

    def _retitle(self, rows: list[Any]) -> None:
        for some in slices(len(rows), max(self._sizes.batch // _TITLE_WEIGHT, 1)):
            self._lease.execute("publish/retitle", rows=rows[some])

    def _row(
        self, row_of: Callable[..., dict[str, Any]], part: Draft, edit: Edit
    ) -> dict[str, Any]:
        row = row_of(part, edit)
        if self._lease.store.has_decisions:
            row["more"] = dict(zip_longest(MARK_PROPERTIES, edit.cluster.mark or ())) | row["more"]
        return row

    def _differences(self, declared: Declaration) -> Iterator[tuple[Draft, Difference]]:
        found = ((part, part.plan.differences.get(declared.name)) for part in self._parts)
        return ((part, difference) for part, difference in found if difference)

    def _writes(
        self, declared: Declaration, clusters: Mapping[Partition, Flags] | None = None
    ) -> tuple[list[Any], Additions]:
        """What to remove and to add, perhaps only at some clusters.

        Removals go first, or a new relationship might get the element id of one to be removed.
        """
        handles, pieces = [], []
        for part, (_, add, remove, owners, *_) in self._differences(declared):
            if clusters is None:
                handles += remove
                pieces.append((part, add))
            elif (own := clusters.get(part.run.partition)) is not None:
                handles += compress(remove, own[owners])
                pieces.append((part, add.take(own[add["cluster"]])))
        return handles, Additions(declared, pieces)

    def _write_later(self, tables: Iterable[Declaration]) -> None:
        for declared in tables:
            name = self._lease.store.output.name_of(declared)
            logger.info("The clusters are switched, and %s is catching up", name)
            handles, additions = self._writes(declared)
            self._lease.execute_each(removals(declared, handles, self._sizes.batch))
            self._add_apart(additions)

    def _add_apart(self, additions: Additions) -> None:
        if count := additions.count:
            batches = partial(additions.batches, size := self._sizes.batch)
            rows = write_apart(self._lease, additions.touched(), batches, count // size)
            self._unconfirmed += count - sum(row["added"] for row in rows)

    def _write(
        self,
        statement: str,
        rows: Sequence[Any],
        nodes: Sequence[Sequence[str | None]],
        weights: Sequence[int],
        **parameters: Any,
    ) -> None:
        """Stage rows, each of which locks some `nodes`."""

        def batches(which: Counts) -> Iterator[Statement]:
            places = which.tolist()
            for some in weighed(places, map(weights.__getitem__, places), self._sizes.batch):
                yield statement, {"rows": [rows[at] for at in some], **parameters}

        if rows:
            write_apart(self._lease, touched_by(nodes), batches, sum(weights) // self._sizes.batch)


def record_runs(lease: Lease, runs: Sequence[Run], batch_size: int, **changes: Any) -> None:
    for some in slices(len(runs), max(batch_size // _RUN_WEIGHT, 1)):
        rows = [properties_of(amended(run, **changes)) for run in runs[some]]
        lease.execute("publish/record_runs", runs=rows)


def _weight(cluster: StoredCluster) -> int:
    """A group's members are only a list."""
    members = len(cluster.members) // (1 if cluster.level is None else 10)
    return _NODE_WEIGHT * (1 + bool(cluster.profile)) + members


def _rows_of(edits: Iterable[tuple[Draft, Edit]]) -> dict[Partition, Flags]:
    """For each partition that has any of these, which rows of its clusters they are."""
    rows: dict[Partition, Flags] = {}
    for part, edit in edits:
        if part.run.partition not in rows:
            rows[part.run.partition] = np.zeros(len(part.plan.ids), np.bool_)
        rows[part.run.partition][edit.row] = True
    return rows


def _split_edits(
    edits: list[tuple[Draft, Edit]], room: int
) -> tuple[list[tuple[Draft, Edit]], list[tuple[Draft, Edit]]]:
    """As many edits as fit in the switch, and the rest. A stand-in saves nothing on a small one.

    So a group above, whose parts point at it, never has a stand-in.
    """
    ordered = sorted(edits, key=lambda each: each[1].cost)
    costs = [edit.cost for _, edit in ordered]
    small = sum(cost <= _NODE_WEIGHT for cost in costs)
    fitting = max(int(np.searchsorted(np.cumsum(costs), room, side="right")), small)
    return ordered[:fitting], ordered[fitting:]
