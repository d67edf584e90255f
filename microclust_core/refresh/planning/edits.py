"""Compare clusters with the nodes and relationships that exist, so that damage is mended too."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from microclust_core.data.arrays import Counts, Key, Keys
from microclust_core.data.lookup import looked_up
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.plan import Difference, Edit
from microclust_core.data.tables import Table
from microclust_core.job.job import Job
from microclust_core.job.source import Source
from microclust_core.refresh.planning.difference import difference_of, matched


def compared(
    found: Result, wanted: Result, clusters: Sequence[Edit], ids: Keys, job: Job
) -> tuple[list[Edit], dict[str, Difference]]:
    """The edits for those of the `clusters` that were found, and what leads to any of them."""
    owners = np.zeros(wanted.row_count, np.bool_)
    owners[[each.row for each in clusters]] = True
    differences, around = {}, Counter[int]()
    for declared in job.output.declared:
        if declared.owner == "cluster" and (rows := found.tables.get(declared.name)):
            differences[declared.name] = difference_of(declared, wanted, rows, ids, owners)
            around.update(differences[declared.name].changed.tolist())
    old = {each.id: each for each in found.stored}
    continuing = {each.cluster.id: each.row for each in clusters if each.cluster.id in old}
    if not continuing:
        return [], differences
    costs, links = _membership_changes(found, wanted, continuing, job.source)
    edits = []
    for edit in clusters:
        if (before := old.get(edit.cluster.id)) and (
            before != edit.cluster or edit.row in costs or edit.row in around
        ):
            cost, moves = costs[edit.row], before.parents != edit.cluster.parents
            stays = not cost and before[:-2] == edit.cluster[:-2]
            same = stays and before.profile == edit.cluster.profile
            cost += 2 * (around[edit.row] + moves)
            link = frozenset(links[edit.row])
            edits.append(Edit(*edit[:3], link, cost, same, only_title=stays, moves=moves))
    return edits, differences


def _membership_changes(
    found: Result, wanted: Result, continuing: Mapping[str, int], source: Source
) -> tuple[Counter[int], dict[int, list[Key]]]:
    """By row, how many memberships change, and the members that need a new one.

    One that is there twice is written anew. One whose ties differ is kept and corrected.
    """
    rows = np.fromiter(continuing.values(), np.int64)
    rows = rows[rows < len(wanted.span(CLUSTER))]
    theirs = _table(found.memberships, looked_up(continuing, [each.id for each in found.stored]))
    theirs = theirs.take(theirs["cluster"] >= 0)
    ours = _table(wanted.linked(source.items_are_members).take(rows), rows)
    if "weights" in theirs:
        for name in ("weights", "confidence"):
            ours.setdefault(name, np.full(ours.row_count, None))
        ours.setdefault("is_item", np.zeros(ours.row_count, np.bool_))
    at, same = matched(ours, theirs, "cluster", theirs.keys() - {"node", "cluster"})
    is_once = np.bincount(at + 1, minlength=ours.row_count + 1)[1:] == 1
    new, wrong = ours.take(~is_once), ~(same & np.append(is_once, False)[at])
    links = defaultdict(list)
    for row, key in zip(new["cluster"].tolist(), wanted.keys[new["node"]].tolist(), strict=True):
        links[row].append(key)
    return Counter(np.append(new["cluster"], theirs["cluster"][wrong]).tolist()), links


def _table(memberships: Memberships, clusters: Counts) -> Table:
    rows, *evidence = memberships
    columns = zip(Memberships._fields[1:], evidence, strict=True)
    given = {name: column for name, column in columns if column is not None}
    return Table(given, node=rows.items, cluster=np.repeat(clusters, rows.lengths()))
