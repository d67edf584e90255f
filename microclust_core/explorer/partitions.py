"""Show several partitions on one page, as if they were one graph with one history."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from microclust_core.model.arrays import adjacency_of_pairs
from microclust_core.model.batch import describe_failures
from microclust_core.model.graph import Graph, edge_arrays, item_flags
from microclust_core.model.identity import joined
from microclust_core.model.job import Job
from microclust_core.model.keys import number_keys
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.report import partition_order, total
from microclust_core.model.run import SIZES, Partition, Run
from microclust_core.store.serving.history import StoredRun

Renaming: TypeAlias = Callable[[Partition, Any], Any]
"""From a key within a partition to the key on the page."""
Drawn: TypeAlias = tuple[Graph, list[str | None]]
"""A source graph and its display names."""


def with_unique_keys(job: Job) -> tuple[Job, Renaming]:
    """Two partitions may use one key, so the partition becomes the key's first value."""
    name, identity = job.source.partition_by, job.source.identity
    # An item may be in several partitions, under one key.
    if all(name in names for names in identity.properties.values()) and not job.source.two_sided:
        return job, lambda _, key: None if key is None else str(key)

    def renamed(partition: Partition, key: Any) -> str | None:
        if key is None:
            return None
        by_label = identity.by_label and not job.source.two_sided
        label, colon, rest = str(key).partition(":") if by_label else ("", "", key)
        return label + colon + joined([partition, rest])

    keys = {label: (name, *names) for label, names in identity.properties.items()}
    return job.with_source(key=keys.get(None, keys)), renamed


def one_graph(parts: Mapping[Partition, Drawn], renamed: Renaming) -> Drawn:
    names = [[renamed(at, key) for key in graph.keys.tolist()] for at, (graph, _) in parts.items()]
    keys, places = number_keys(*names)
    displays: list[str | None] = [None] * len(keys)
    ends, is_item = [np.empty((2, 0), np.uint32)], np.zeros(len(keys), np.bool_)
    for own, (graph, shown) in zip(places, parts.values(), strict=True):
        ends.append(own[np.array(edge_arrays(graph))])
        if (flags := item_flags(graph)) is not None:
            is_item[own] = flags
        for place, text in zip(own.tolist(), shown, strict=True):
            displays[place] = text
    first, second = np.concatenate(ends, axis=1)
    rows = adjacency_of_pairs(first, second, len(keys))
    return Graph(keys, rows, is_item=is_item if is_item.any() else None), displays


def one_output(parts: Mapping[Partition, Published], renamed: Renaming) -> Published:
    def keys(column: str) -> list[Any]:
        return [renamed(at, key) for at, part in parts.items() for key in getattr(part, column)]

    def on_page(at: Partition, cluster: PublishedCluster) -> PublishedCluster:
        name = partial(renamed, at)
        return cluster._replace(
            members=list(map(name, cluster.members)) if cluster.level == 0 else [],
            linked=list(map(name, cluster.linked)),
            partners=tuple(map(name, cluster.partners)),
            near=tuple(n._replace(key=name(n.key), via=name(n.via)) for n in cluster.near),
        )

    clusters = [on_page(at, each) for at, part in parts.items() for each in part.clusters]
    groups = [on_page(at, each) for at, part in parts.items() for each in part.groups]
    observed = list(chain.from_iterable(part.polished_observed for part in parts.values()))
    starts, ends = keys("polished_starts"), keys("polished_ends")
    return Published(0, clusters, starts, ends, observed, [], groups)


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
