"""Fill in a run's record from its clustering and its plan."""

import json
import time
from collections import Counter

from microclust_core.data.graphs.edges_hash import edges_hash
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.plan import Plan
from microclust_core.data.runs.run import (
    CLUSTER_CHANGES,
    SETTINGS,
    Run,
    amended,
    count_in,
    counting,
    notices_in,
    with_notices,
)
from microclust_core.job.job import Job


def seconds_since(start: float) -> float:
    return round(time.perf_counter() - start, 3)


def with_method(run: Run, result: Result) -> Run:
    (settings, status, edges, candidates), graph = result.method, result.graph
    return amended(
        run,
        **{name: getattr(settings, name) for name in SETTINGS},
        rounds=len(edges) - 1,
        polishing=status,
        edges_by_round=tuple(map(int, edges)),
        candidates=json.dumps([vars(candidate) for candidate in candidates or ()]),
        integer_keys=graph.keys.dtype.kind == "i",
        source_nodes=graph.linked_count,
        source_edges=graph.edge_count,
        edges_hash=edges_hash(graph),
        all_nodes=graph.vertex_count,
        clustered_nodes=result.clustered_count,
        decisions=len(result.decisions),
        signals=json.dumps([each._asdict() for each in graph.contributions])
        if graph.contributions
        else None,
    )


def with_counts(run: Run, job: Job, wanted: Result, plan: Plan) -> Run:
    changes = [change for change in plan.changes if change.level is None]
    continuing = [change for change in changes if change.kind == "changed"]
    edited = sum(edit.cluster.level is None and not edit.only_around for edit in plan.edits)
    counts = Counter[str](change.kind for change in changes)
    for declared in job.output.declared:
        if own := plan.differences.get(declared.name):
            table = wanted.tables.get(declared.name)
            figures = {"rows": table.row_count if table else 0, "changed": len(own.changed)}
            figures |= {"added": own.add.row_count, "removed": len(own.remove)}
            counts.update({name: figures[kind] for kind, name in declared.counts.items()})
    return amended(
        counting(run, counts),
        clusters=len(wanted.span(CLUSTER)),
        memberships=len(wanted.linked(job.source.items_are_members).ties),
        levels=wanted.levels[-1],
        groups=wanted.row_count - len(wanted.span(CLUSTER)),
        near=len(wanted.placements.near) if wanted.placements else 0,
        groups_changed=len(plan.changes) - len(changes),
        updated=max(edited - len(continuing), 0),
        members_joined=sum(len(change.joined) for change in continuing),
        members_left=sum(len(change.left) for change in continuing),
    )


def resumed(job: Job, run: Run, earlier: Run) -> Run:
    """The record of a run that switched once before, and is finishing or correcting its work."""
    names = (*CLUSTER_CHANGES, "groups_changed")
    counts = {name: getattr(run, name) + getattr(earlier, name) for name in names}
    for declared in job.output.declared:
        for name in (name for kind, name in declared.counts.items() if kind != "rows"):
            # What is left to catch up after the switch was counted the first time.
            anew = count_in(run, name) if declared.owner == "cluster" else 0
            counts[name] = count_in(earlier, name) + anew
    run = with_notices(counting(run, counts), notices_in(earlier))
    return amended(run, overridden=earlier.overridden or run.overridden)
