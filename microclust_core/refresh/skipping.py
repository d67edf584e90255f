"""Spare the work of a night on which source, job and output are as the last run left them.

A `version_query` tells that before the source is read, and a hash of the source tells it after.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from microclust_core.data.arrays import Links
from microclust_core.data.hashes import Hashes, hash_of, hashes_of, mixed
from microclust_core.data.release import release
from microclust_core.data.results.method import Method
from microclust_core.data.runs.extract import Extract, SourceNodes
from microclust_core.data.runs.run import (
    METHOD,
    SETTINGS,
    SIZES,
    Partition,
    Run,
    amended,
    counting,
    method_in,
    notices_in,
    output_counts,
    with_notices,
)
from microclust_core.job.job import Job
from microclust_core.refresh.deciding import RunDecisions
from microclust_core.refresh.planning.auditing import Audit, Sample, nightly_share
from microclust_core.refresh.planning.hand_edits import UNDID
from microclust_core.refresh.planning.hashing import output_hash
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.counts import counts_of, recount
from microclust_core.store.publishing.digests import read_digests, read_seals
from microclust_core.store.publishing.properties import count_values

_CARRIED_OVER = (
    *(*SETTINGS, *SIZES, "signals", "integer_keys", "edges_hash"),
    *("levels", "groups", "near"),
)


def version_of(
    versions: Mapping[Partition, str], decisions: RunDecisions, partition: Partition
) -> str | None:
    """Rows that name no partition count for all. Another decision makes another version."""
    own, common = versions.get(partition), versions.get(None)
    version = own if own == common or not common else f"{common}{own or ''}"
    return version and _with_decisions(version, decisions, partition)


def read_hash(nodes: SourceNodes, decisions: RunDecisions, partition: Partition) -> str:
    """Of all that was read. The fingerprints stand for the keys and the element ids."""
    items = nodes.items if nodes.is_item is None else None
    links = _in_any_order(Links(nodes.links, nodes.weights), items)
    signals = {k: (_in_any_order(e.links, e.items), e.vectors) for k, e in nodes.signals.items()}
    known = nodes.nodes._replace(handles=None), links, nodes.is_item, nodes.vectors, signals
    parts = _leaves((*known, decisions.notices))
    return _with_decisions(f"{hash_of(*parts):016x}", decisions, partition)


def _in_any_order(links: Links, items: Sequence[Any] | None) -> Hashes:
    """For each far end, a hash of the nodes that lead to it.

    Writing our output can change the order in which Neo4j lists a node's relationships. Items are
    numbered in that order, so here they go by their names and their nodes alone.
    """
    ends = links.rows.items
    sums = np.zeros(len(items) if items else int(ends.max(initial=0)) + 1, np.uint64)
    np.add.at(sums, ends, mixed(links.rows.owners(), links.weights))
    return np.sort(mixed(sums, hashes_of(list(map(repr, items))))) if items else sums


def _leaves(value: Any) -> Iterator[Any]:
    """The arrays and lists within tuples and mappings."""
    if isinstance(value, tuple | Mapping):
        for each in value.items() if isinstance(value, Mapping) else value:
            yield from _leaves(each)
    else:
        yield value.tolist() if isinstance(value, np.ndarray) and value.dtype == object else value


def _with_decisions(version: str, decisions: RunDecisions, partition: Partition) -> str:
    if not (decided := decisions.of(partition)):
        return version
    return f"{version}{hash_of(sorted(repr(each._replace(at=None)) for each in decided)):016x}"


def inputs_hash(job: Job, version: str | None) -> str | None:
    if version is None:
        return None
    sections = job.source.digest, job.clustering, job.output.model_dump()
    return f"{hash_of(release(), version, *sections):016x}"


def unchanged(
    store: JobStore, run: Run, version_at: Callable[[Partition], str | None]
) -> list[Run]:
    """The records of the partitions in scope that `run` can skip."""
    same = {
        at
        for at, seal in read_seals(store).items()
        if seal.inputs and seal.inputs == inputs_hash(store.job, version_at(at))
    }
    current = store.within(same).current_runs() if same else {}
    if not current:
        return []
    whole = _counted_right(store, {at: counts_of(store, last) for at, last in current.items()})
    return [_carried_over(run, current[at], partition=at, status="skipped") for at in whole]


def with_unchanged(store: JobStore, parts: Sequence[Extract]) -> list[Extract]:
    """Mark those that would give what is published, if tonight's share of that is sound."""
    job, kept = store.job, read_digests(store).kept
    same = {
        part.run.partition: part
        for part in parts
        if part.origin.read
        and (own := kept.get(part.run.partition))
        and [inputs_hash(job, part.origin.read)] == [f"{e:016x}" for e in own.digests.whole.inputs]
    }
    current = store.within(same).current_runs() if same else {}
    samples, counts = {}, {}
    for at, last in current.items():
        counts[at], digests = counts_of(store, last), kept[at].digests
        size = sum(n for name, n in counts[at].items() if name not in ("clusters", "groups"))
        share = nightly_share(job, size + int(digests.whole.values[0]))
        counts[at]["parts"] = int(np.count_nonzero(digests.clusters.parents))
        # The notices of the last run are repeated, but for those about edits that it undid.
        if share is not None and not any(e.startswith(UNDID) for e in notices_in(last)):
            samples[at] = Sample(same[at].keys, same[at].nodes, kept[at], share)
    marked = {}
    methods = {at: method_in(current[at]) for at in samples}
    for at in _sound(store.within(samples), samples, counts, methods) if samples else ():
        part, last = same[at], current[at]
        run = _carried_over(part.run, last, **{name: getattr(last, name) for name in METHOD})
        run = amended(run, choice_reused=bool(last.search), verified=samples[at].share.size)
        contents, output = inputs_hash(job, part.origin.read), output_hash(job)
        origin = replace(part.origin, contents=contents, output=output)
        marked[at] = replace(part, run=with_notices(run, notices_in(last)), origin=origin)
    return [marked.get(part.run.partition, part) for part in parts]


def _sound(
    store: JobStore,
    samples: Mapping[Partition, Sample],
    counts: Mapping[Partition, Mapping[str, int]],
    methods: Mapping[Partition, Method],
) -> Iterator[Partition]:
    audit = Audit(store, samples)
    properties = (each for each in store.job.output.tables if not each.is_relationship)
    values = sum(count_values(store, each) for each in properties)
    if values == sum(each.kept.whole.values[0] for each in samples.values()):
        whole = _counted_right(store, {at: counts[at] for at in samples})
        yield from (at for at in whole if audit.is_sound(at, methods[at], {}))


def _counted_right(
    store: JobStore, counts: Mapping[Partition, Mapping[str, int]]
) -> list[Partition]:
    wrong, strays = recount(store, counts)
    untidy = {at for (at, _), handles in strays.items() if handles}
    return [at for at in counts if at not in wrong and at not in untidy]


def _carried_over(run: Run, last: Run, **changes: Any) -> Run:
    rows = {name: n for name, n in output_counts(last).items() if name.endswith("_rows")}
    return amended(counting(run, rows), **{e: getattr(last, e) for e in _CARRIED_OVER}, **changes)
