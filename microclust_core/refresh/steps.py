"""A job from end to end. The command line and the Airflow tasks are thin callers of these steps.

    extract -> cluster -> plan -> check -> publish -> clean_up

Each step can run on another machine (see handover.py) and can be repeated. Only `publish` and
`clean_up` write, and `extract` where it generates keys or removes a stored login. `plan` and
`check` serve to look ahead. `publish` checks again while it holds the job. It also plans again,
unless it is handed a plan and nobody has written to the database since the source was read.

The steps take a batch of partitions. A fault of one partition is not raised: the partition drops
out, and is among the `failures` from there on.
"""

import logging
import time
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from microclust_core.data.arrays import Key
from microclust_core.data.collector import collector_paused
from microclust_core.data.errors import InputError, LimitError, StaleError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.plurals import counted
from microclust_core.data.results.result import Result
from microclust_core.data.runs.as_of import AsOf, now
from microclust_core.data.runs.batch import Batch, isolating, raise_failures
from microclust_core.data.runs.extract import Clustered, Extract, Origin, Unchanged
from microclust_core.data.runs.report import Outcome, Report, partition_order, report_of
from microclust_core.data.runs.run import (
    Partition,
    Run,
    amended,
    as_of_in,
    begin_run,
    method_of,
    with_notices,
)
from microclust_core.data.settings import LATEST_METHOD, Settings
from microclust_core.job.job import Job
from microclust_core.profiling import population_of, with_profiles
from microclust_core.refresh.checks import checked, refuse_other_day, refuse_the_past
from microclust_core.refresh.deciding import RunDecisions, decisions_for
from microclust_core.refresh.failures import failure_parameters, recording_failure
from microclust_core.refresh.handover import Place
from microclust_core.refresh.planning.ahead import load_drafts, save_drafts
from microclust_core.refresh.planning.drafts import draft
from microclust_core.refresh.planning.wanted import with_tables
from microclust_core.refresh.publishing import publish_results
from microclust_core.refresh.ranking import rankings_of_nodes, read_rankings, with_rankings
from microclust_core.refresh.reusing import preference, terms_of, with_search
from microclust_core.refresh.shards import graph_of, staging_for
from microclust_core.refresh.skipping import (
    inputs_hash,
    read_hash,
    unchanged,
    version_of,
    with_unchanged,
)
from microclust_core.refresh.tally import seconds_since, with_method
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import JobStore, read_state
from microclust_core.store.publishing.digests import read_digests
from microclust_core.store.publishing.lease import refuse_other_output
from microclust_core.store.publishing.leftovers import clear_secrets, tidy
from microclust_core.store.publishing.levels import groups_of_nodes, read_levels
from microclust_core.store.publishing.profiles import refuse_users_titles
from microclust_core.store.publishing.properties import refuse_taken_properties
from microclust_core.store.reading.findings import Findings
from microclust_core.store.reading.numbering import no_nodes
from microclust_core.store.reading.partitions import in_source, narrowed
from microclust_core.store.reading.source import read_source
from microclust_core.store.reading.source_graph import why_unlike
from microclust_core.store.reading.versions import read_versions
from microclust_core.store.statements.source import Scope

logger = logging.getLogger(__name__)


def refresh(
    database: Database,
    job: Job,
    *,
    force: bool = False,
    partitions: Collection[Key] | None = None,
    verify: bool = False,
    as_of: AsOf | None = None,
) -> Report:
    """The whole job, or some of its partitions, in one process."""
    run = begin_run(job.name, as_of)
    with recording_failure(database, job, run):
        extracted = extract(database, job, run, partitions=partitions, verify=verify, may_skip=True)
        results = cluster(job, extracted)
    return publish(database, job, results, force=force)


def rehearse(
    database: Database,
    job: Job,
    partitions: Collection[Key] | None = None,
    *,
    verify: bool = False,
    as_of: AsOf | None = None,
) -> Report:
    """What `refresh` would do. Nothing is written, and nothing is checked yet."""
    run = begin_run(job.name, as_of)
    extracted = extract(
        database, job, run, partitions=partitions, dry_run=True, verify=verify, may_skip=True
    )
    return plan(database, job, cluster(job, extracted))


def results_of(
    database: Database,
    job: Job,
    names: object = None,
    as_of: AsOf | None = None,
    columns: Sequence[str] = (),
) -> dict[Partition, Result]:
    """What a run would find in the named partitions, with places and titles. Nothing is written.

    The properties in `columns` are read as well, and are no part of any title.
    """
    own, job = job.source, job.describing_also(columns)
    unsaid = set(job.source.described) - set(own.described)

    def titled(result: Result) -> Result:
        said = {k: v for k, v in (result.nodes.columns or {}).items() if k not in unsaid}
        population = population_of(replace(result, nodes=result.nodes._replace(columns=said)))
        return with_profiles(replace(result, is_described=True), population)

    in_one_process = {key: value for key, value in job.clustering.items() if key != "shards"}
    job, run = job.model_copy(update={"clustering": in_one_process}), begin_run(job.name, as_of)
    chosen = named_partitions(database, job, names, as_of)
    extracted = extract(database, job, run, partitions=chosen, dry_run=True, to_publish=False)
    batch = cluster(job, extracted, whole=True)
    raise_failures(batch.failures)
    return {e.run.partition: titled(e.result) if own.describe else e.result for e in batch.parts}


def named_partitions(
    database: Database, job: Job, names: object, as_of: AsOf | None = None
) -> tuple[Key, ...] | None:
    """The one or more partitions that a user named, as the steps take them. None is all."""
    store = JobStore(database, job, Scope(provisional=True, as_of=as_of or now()))
    return narrowed(store, names, published=False).scope.partitions


def partition_sizes(database: Database, job: Job, names: object, as_of: AsOf) -> dict[Key, int]:
    """The nodes in each of those partitions."""
    chosen = named_partitions(database, job, names, as_of)
    store = JobStore(database, job, Scope(provisional=True, as_of=as_of))
    sizes = in_source(store) if job.source.partition_by else {}
    return {name: size for name, size in sizes.items() if chosen is None or name in chosen}


@collector_paused()
def extract(
    database: Database,
    job: Job,
    run: Run | None = None,
    *,
    partitions: Collection[Key] | None = None,
    dry_run: bool = False,
    verify: bool = False,
    may_skip: bool = False,
    to_publish: bool = True,
) -> Batch[Extract]:
    """Read the source, as a new run unless one is given. A dry run generates no keys.

    A run that is to `verify` compares the whole output, and skips nothing. One that is not
    `to_publish` need not fit the output that is there.
    """
    started, run = time.perf_counter(), run or begin_run(job.name)
    provisional = dry_run and job.source.generate_key
    refuse_other_day(job, run, to_publish=to_publish)
    run = amended(run, dated=run.dated or job.source.is_dated)
    scope = Scope(provisional=provisional, as_of=as_of_in(run))
    store = JobStore(database, job, scope).within(partitions)
    database.catch_up()
    state = store.state()
    if not dry_run:
        clear_secrets(store)
    if to_publish:
        refuse_other_output(store, state)
    if to_publish and run.as_of_given:
        for latest in store.baselines().values():
            refuse_the_past(run, latest)
    versions = read_versions(store, findings := Findings())
    findings.announce()
    may_skip = may_skip and not (verify or state.restored or run.backfilled)
    decisions = RunDecisions(store, run)
    run, version_at = with_notices(run, decisions.notices), partial(version_of, versions, decisions)
    skipped = unchanged(store, run, version_at) if versions and may_skip else []
    if skipped:
        everyone = (partitions or in_source(store)) if job.source.partition_by else ()
        if not (others := set(everyone) - {each.partition for each in skipped}):
            return Batch(run, [], [], skipped)
        store = store.within(others)
    current = store.baselines()
    if to_publish:
        refuse_taken_properties(store, state)
        refuse_users_titles(store, state)
    staging = staging_for(job, run.run_id)
    reading = read_source(
        store, state.definition if state.published else None, generate=not dry_run, staging=staging
    )
    reading.findings.announce()
    logger.info("Read %s", counted(sum(len(n.keys) for n in reading.parts.values()), "source node"))
    found = {*reading.parts, *reading.findings.faults} if job.source.partition_by else {None}
    found |= {partition for partition, last in current.items() if last.source_edges}
    why_empty = None if skipped else reading.why_empty
    if not found and why_empty and not (job.checks.allow_empty or run.backfilled):
        raise InputError(f"The job {job.name!r} has no partition, since {why_empty}.")
    origin = Origin(job.source.digest, None, database.bookmarks(), why_empty, provisional)
    origin = replace(origin, staged_edges=staging.edge_count if staging else 0, verify=verify)
    batch = Batch[Extract](run, [], [], skipped)
    for own in sorted((amended(run, partition=each) for each in found), key=partition_order):
        with isolating(own, batch.failures):
            if own.partition in reading.findings.faults:
                raise InputError(" ".join(reading.findings.faults[own.partition]))
            nodes = reading.parts.get(own.partition) or no_nodes()
            at = own.partition
            known: dict[str, Any] = {"previous": current.get(at), "decisions": decisions.of(at)}
            known["read"] = None if staging else read_hash(nodes, decisions, at)
            own_origin = replace(origin, version=version_at(at), **known)
            batch.parts.append(Extract(run=own, origin=own_origin, **vars(nodes)))
    parts = with_unchanged(store, batch.parts) if may_skip and current else batch.parts
    parts = _with_the_last_result(store, parts) if current else parts
    seconds = seconds_since(started)
    parts = [replace(each, run=amended(each.run, extract_seconds=seconds)) for each in parts]
    return replace(batch, run=amended(run, extract_seconds=seconds), parts=parts)


def _with_the_last_result(store: JobStore, parts: list[Extract]) -> list[Extract]:
    """With the levels and rankings that are published, so that a near tie can stay as it is."""
    due = [part.run.partition for part in parts if not part.origin.contents]
    if not due:
        return parts
    clustering, store = store.job.clustering, store.within(due) if len(due) < len(parts) else store
    levels, rankings = read_levels(store) if clustering.get("levels") else {}, read_rankings(store)

    def remembering(part: Extract) -> Extract:
        at, previous = part.run.partition, part.origin.previous
        stays = previous and clustering.get("method") in (None, method_of(previous))
        earlier = groups_of_nodes(part.keys, levels.get(at, [])) if stays else None
        return replace(part, earlier=earlier, ranked=rankings_of_nodes(part.keys, at, rankings))

    return list(map(remembering, parts))


def cluster(job: Job, extracted: Batch[Extract], *, whole: bool = False) -> Batch[Clustered]:
    """Find the clusters. This needs no database, and is the only step that loads the engine.

    A `whole` result is for reading and not for publishing: it keeps its graph.
    """
    batch: Batch[Clustered] = extracted.going_on([])
    due = []
    for part in extracted.parts:
        origin = replace(part.origin, inputs=inputs_hash(job, part.origin.version))
        if (contents := inputs_hash(job, origin.read)) and contents == origin.contents:
            bare = GraphData(part.keys, part.links, is_item=part.is_item)
            decisions = tuple(decisions_for(part.run, origin.decisions, bare)[1])
            batch.unchanged.append(Unchanged(part.run, replace(origin, decisions=decisions)))
        else:
            due.append(replace(part, origin=replace(origin, contents=contents)))
    if due:
        _cluster_into(batch, job, due, whole)
    runs = [each.run for each in batch.every_part]
    _mention_method(job, runs)
    return batch if job.source.partition_by or not runs else replace(batch, run=runs[0])


def _cluster_into(batch: Batch[Clustered], job: Job, due: list[Extract], whole: bool) -> None:
    from microclust_core.engine import front

    started, parts, graphs = time.perf_counter(), [], []
    for part in due:
        with isolating(part.run, batch.failures):
            graphs.append(graph_of(job, part))
            parts.append(part)
    terms = terms_of(job)
    prefer = [preference(terms, p.origin.previous, g) for p, g in zip(parts, graphs, strict=True)]
    found = front.cluster_each(graphs, Settings(**job.clustering), prefer)
    for part, preferred, result in zip(parts, prefer, found, strict=True):
        with isolating(part.run, batch.failures):
            if isinstance(result, LimitError):
                raise result
            run, decisions = decisions_for(part.run, part.origin.decisions, result.graph)
            decided = front.with_decisions(result, decisions)
            run = with_search(
                with_method(run, decided), terms, part.origin.previous, preferred, result
            )
            origin = replace(part.origin, decisions=tuple(decisions))
            batch.parts.append(
                _clustered(job, replace(part, run=run, origin=origin), decided, whole)
            )
    seconds = seconds_since(started)
    batch.parts[:] = [replace(p, run=amended(p.run, cluster_seconds=seconds)) for p in batch.parts]


def plan(
    database: Database, job: Job, results: Batch[Clustered], *, keep_in: Place | None = None
) -> Report:
    """Compare a result with what is published. `keep_in` is a folder that `publish` will get."""
    if results.skipped and not results.every_part:
        return report_of(results.going_on([]), database.bookmarks())
    store = _store_of(database, job, results)
    kept = read_digests(store, results.run.run_id).kept
    # No check needs the new titles, so they are left out of a plan that will be made again.
    retitle = keep_in is None or _is_quiet(store, results)
    drafts = draft(store, results, kept, job.publishing.switch_size, retitle=retitle)
    if keep_in is not None and retitle:
        save_drafts(job, drafts, keep_in)
    return report_of(drafts.going_on(list[Outcome](drafts.parts)), database.bookmarks())


def check(job: Job, planned: Report, *, force: bool = False) -> Report:
    """Refuse a plan that looks like an accident, unless `force`."""
    passed: Batch[Outcome] = planned.going_on([])
    for part in planned.parts:
        with isolating(part.run, passed.failures):
            why_empty = part.origin.why_empty
            run = checked(job.checks, part.run, part.previous, force=force, why_empty=why_empty)
            passed.parts.append(replace(part, run=run))
    return report_of(passed, planned.bookmarks)


def publish(
    database: Database,
    job: Job,
    results: Batch[Clustered],
    *,
    force: bool = False,
    kept_in: Place | None = None,
) -> Report:
    """Make a result the current one. After any failure, calling this again finishes the work."""
    store = _store_of(database, job, results)
    if store.scope.provisional:
        raise StaleError(
            "This result comes from a dry run, which generates no keys. Run the job again from "
            "the start, and not as a dry run."
        )
    ahead = None
    if kept_in is not None and _is_quiet(store, results):
        ahead = load_drafts(job, results, kept_in)
    if results.skipped:
        skipped = failure_parameters(job, results.skipped)
        store.write(lambda execute: execute("publish/record_failure", **skipped))
        if not (results.every_part or results.failures):
            return report_of(results.going_on([]), database.bookmarks())
    with recording_failure(store.database, job, results.run):
        published = publish_results(store, results, ahead, force=force)
    if staging := staging_for(job, results.run.run_id):
        staging.remove()
    return report_of(published, database.bookmarks())


def clean_up(database: Database, job: Job) -> None:
    """Clear now what a killed run left behind, which otherwise waits for the next run."""
    tidy(JobStore(database, job))


def _is_quiet(store: JobStore, results: Batch[Clustered]) -> bool:
    """Whether the database has had no commit since the source was read, and no run is at work."""
    store.database.catch_up()
    then = {each.origin.bookmarks for each in results.every_part}
    return then == {store.database.bookmarks()} and store.state().step is None


def _mention_method(job: Job, runs: list[Run]) -> None:
    method = min(map(method_of, runs), default=LATEST_METHOD)
    gains = ["a scale for each region"] * (method == 1 and bool(runs[0].consolidate))
    gains += ["better loose groups and finer levels"] * (method < LATEST_METHOD and job.has_groups)
    if gains and not job.clustering.get("method"):
        logger.warning(
            "Job %r stays on method %d, with which it was published, so that its ids are kept. "
            "For %s, add `method: %d` under `clustering`.",
            *(job.name, method, ", and ".join(gains), LATEST_METHOD),
        )


def _clustered(job: Job, part: Extract, result: Result, whole: bool) -> Clustered:
    from microclust_core.engine import front

    graph, origin = result.graph, part.origin
    if part.run.partition is None and part.has_data and not graph.edge_count:
        origin = replace(origin, why_empty=why_unlike(job))
    if job.has_groups or job.ranks or (whole and not graph.in_shards):
        result = front.with_places(result, [] if part.earlier is None else list(part.earlier.T))
    if job.ranks:
        result = with_rankings(result, job, part.ranked)
    result = replace(result, nodes=part.nodes)
    if job.source.describe and graph.signals:
        result = result.describing(part.nodes.columns or {}, {})
    return Clustered(part.run, origin, result if whole else with_tables(result, job))


def _store_of(database: Database, job: Job, results: Batch[Clustered]) -> JobStore:
    parts = results.every_part
    origin = parts[0].origin if parts else Origin("", None, ())
    database = database.after(origin.bookmarks)
    extras = read_state(database, job.name, job).extras - {"groups", "titles"}
    extras |= {"decisions" for part in parts if part.origin.decisions}
    as_of = as_of_in(parts[0].run if parts else results.run)
    scope = Scope(provisional=origin.provisional, extras=extras, as_of=as_of)
    return JobStore(database, job, scope).within(part.run.partition for part in parts)
