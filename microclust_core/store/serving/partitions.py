"""Join several partitions, as if they were one graph with one history."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np

from microclust_core.data.arrays import Rows, starts_of
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.keys import number_keys
from microclust_core.data.results.memberships import joined_memberships
from microclust_core.data.results.places import NO_PLACE, Places
from microclust_core.data.results.profile import Profile
from microclust_core.data.results.result import Nodes, Result
from microclust_core.data.runs.batch import describe_failures
from microclust_core.data.runs.report import partition_order, total
from microclust_core.data.runs.run import SIZES, Partition, Run
from microclust_core.data.tables import Table, joined_tables, objects, packed_pairs
from microclust_core.job.identity import joined
from microclust_core.job.job import Job
from microclust_core.outputs import NodeKey, NodeKeys
from microclust_core.store.serving.history import StoredRun

Renaming: TypeAlias = Callable[[Partition, Any], Any]
"""From a key within a partition to the key in the whole."""


def as_text(_: Partition, key: Any, /) -> str:
    return str(key)


def with_unique_keys(job: Job) -> tuple[Job, Renaming]:
    """Two partitions may use one key, so the partition becomes the key's first value."""
    name, identity = job.source.partition_by, job.source.identity
    # An item may be in several partitions, under one key.
    if all(name in names for names in identity.properties.values()) and not job.source.two_sided:
        return job, as_text

    def renamed(partition: Partition, key: Any) -> str:
        by_label = identity.by_label and not job.source.two_sided
        label, colon, rest = str(key).partition(":") if by_label else ("", "", key)
        return label + colon + joined([partition, rest])

    keys = {label: (name, *names) for label, names in identity.properties.items()}
    return job.with_source(key=keys.get(None, keys)), renamed


def one_result(parts: Mapping[Partition, Result], renamed: Renaming, job: Job) -> Result:
    """Its rows, and the vertices in each, are not yet in order. The method is the first part's."""
    results = list(parts.values())
    names = ([renamed(at, key) for key in parts[at].keys.tolist()] for at in parts)
    keys, vertices = number_keys(*names)
    order = np.concatenate(vertices).argsort()
    # For each part, the new number of each of its vertices and of its clusters. -1 stays.
    nodes = [np.append(each.astype(np.int64), -1) for each in vertices]
    firsts = starts_of(np.array([each.row_count for each in results]))
    rows = [np.append(np.arange(*span), NO_PLACE) for span in pairwise(firsts)]
    columns_of = (each.columns.items() for each in job.output.tables)
    keyed = (name for name, kind in chain(*columns_of) if kind in (NodeKey, NodeKeys))
    numbers = dict.fromkeys(("node", "other", "via", *keyed), nodes)
    numbers |= dict.fromkeys(("cluster", "parent", "home"), rows)

    def whole(tables: Iterable[Mapping[str, Any]]) -> Table:
        return joined_tables(
            Table({k: numbers[k][at][c] if k in numbers else c for k, c in table.items()})
            for at, table in enumerate(tables)
        )

    def by_vertex(columns: Iterable[Any]) -> Any:
        given = (e or [None] * len(own) for e, own in zip(columns, vertices, strict=True))
        return objects(chain.from_iterable(given))[order].tolist()

    graphs, source = [each.graph for each in results], job.source
    edges = whole({"node": each.rows.owners(), "other": each.rows.items} for each in graphs)
    sorting = packed_pairs(*edges.values()).argsort()
    starts = starts_of(np.bincount(edges["node"], minlength=len(keys)))
    links = Rows(starts, edges["other"][sorting].astype(np.uint32))
    weights = np.concatenate([[], *(each.weights for each in graphs if each.weights is not None)])
    is_item = by_vertex(e.is_item is not None and e.is_item.tolist() for e in graphs)
    graph = GraphData(
        keys,
        links,
        weights[sorting] if len(weights) == len(sorting) > 0 else None,
        source.direction != "both",
        np.array(is_item, np.bool_) if source.two_sided else None,
    )
    cells = [each.nodes.columns or {} for each in results]
    columns = {name: by_vertex(each.get(name) for each in cells) for name in max(cells, key=len)}
    displays = by_vertex(each.nodes.displays for each in results)
    memberships = joined_memberships([each.memberships for each in results])
    members = whole({"node": each.memberships.rows.items} for each in results)["node"]
    places = whole(each.placements.columns for each in results if each.placements)
    tables = set.intersection(*(set(each.tables) for each in results))
    if any(each.decisions for each in results) and "peers" in tables:
        for own in (each.tables["peers"] for each in results):
            own.setdefault("decision", np.full(own.row_count, None))

    def in_whole(at: Partition, keys: Iterable[Any]) -> tuple[Any, ...]:
        return tuple(renamed(at, key) for key in keys)

    return replace(
        results[0],
        graph=graph,
        nodes=Nodes(displays if source.display or source.two_sided else None, columns),
        memberships=memberships._replace(rows=Rows(memberships.rows[0], members.astype(np.uint32))),
        clusters=whole(each.clusters for each in results),
        placements=Places(**places.take(order)),
        tables={name: whole(each.tables[name] for each in results) for name in tables},
        profiles=[_renamed(e, partial(renamed, at)) for at in parts for e in parts[at].profiles],
        decisions=[
            e._replace(keys=in_whole(at, e.keys)) for at in parts for e in parts[at].decisions
        ],
        marks={
            int(first) + row: mark._replace(members=in_whole(at, mark.members))
            for first, at in zip(firsts, parts, strict=False)
            for row, mark in parts[at].marks.items()
        },
        stored=[
            each._replace(partners=in_whole(at, each.partners))
            for at in parts
            for each in parts[at].stored
        ],
    )


def _renamed(profile: Profile, key_of: Callable[[Any], Any]) -> Profile:
    oddities = (each._replace(member=key_of(each.member)) for each in profile.oddities)
    return profile._replace(oddities=tuple(oddities))


def one_history(stored: list[StoredRun]) -> list[StoredRun]:
    """A record for each run, newest first, with the sizes of all partitions as of that run.

    Generations count from 1 if the first run is still there, as the page expects.
    """
    by_run = defaultdict(list)
    for each in sorted(stored, key=lambda each: (each.generation or 0, each.run.started_at)):
        by_run[each.run.run_id].append(each)
    latest: dict[Partition, Run] = {}
    sizes, generation, history = Counter[str](), 0, []
    for records in sorted(by_run.values(), key=lambda some: some[-1].generation or 0):
        shown = [each.run for each in records if each.generation]
        for run in shown:
            before, latest[run.partition] = latest.get(run.partition), run
            sizes.update({name: getattr(run, name) - getattr(before, name, 0) for name in SIZES})
        whole = records[-1].run
        if len(records) > 1:
            whole = total(whole, shown)
            stopped = [(e.run.partition, e.run.reason) for e in records if e.run.reason]
            same = len({(run.threshold, run.min_common) for run in shown}) == 1
            whole = replace(
                whole,
                reason=describe_failures(stopped) if stopped else None,
                threshold=whole.threshold if same else None,
            )
        if shown:
            whole = replace(whole, **dict[str, Any](sizes))
            generation += 1 if generation or whole.born == whole.clusters else 2
        history.append(StoredRun(whole, generation if shown else None))
    return sorted(history, key=lambda each: each.run.started_at, reverse=True)


def listed(current: Mapping[Partition, Run], stored: list[StoredRun]) -> Iterator[dict[str, Any]]:
    """Each partition's current figures, and how its latest run ended."""
    latest = {each.run.partition: each.run for each in reversed(stored)}
    latest.pop(None, None)
    for last in sorted(latest.values(), key=partition_order):
        run = current.get(last.partition)
        figures = ("threshold", "min_common", "source_nodes", "source_edges", "clusters")
        yield {"name": str(last.partition), "status": last.status, "reason": last.reason} | {
            name: getattr(run, name, None) for name in figures
        }
