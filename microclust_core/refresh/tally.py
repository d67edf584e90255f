"""Fill in a run's record from its clustering and its plan."""

import json
import time
from collections import Counter
from typing import Any

import numpy as np

from microclust_core.model.clustering import Clustering
from microclust_core.model.graph import degrees
from microclust_core.model.plan import Plan
from microclust_core.model.run import CLUSTER_CHANGES, Run, amended
from microclust_core.refresh.target import Target


def seconds_since(start: float) -> float:
    return round(time.perf_counter() - start, 3)


def with_clustering(run: Run, clustering: Clustering) -> Run:
    names = ("measure", "threshold", "min_common", "min_size", "max_rounds", "max_degree")
    source = clustering.source
    return amended(
        run,
        **{name: getattr(clustering.settings, name) for name in (*names, "consolidate")},
        rounds=clustering.rounds,
        polishing=clustering.status,
        edges_by_round=tuple(map(int, clustering.polished.edges_by_round)),
        candidates=json.dumps([vars(candidate) for candidate in clustering.candidates]),
        integer_keys=source.keys.dtype.kind == "i",
        source_nodes=int(np.count_nonzero(degrees(source))),
        source_edges=source.edge_count,
    )


def with_counts(run: Run, target: Target, plan: Plan) -> Run:
    kinds = Counter(change.kind for change in plan.changes)
    continuing = [change for change in plan.changes if change.kind == "changed"]
    return amended(
        run,
        clusters=len(target.groups),
        memberships=sum(len(group.members) for group in target.groups),
        polished_edges=len(target.observed),
        born=kinds["born"],
        split=kinds["split"],
        merged=kinds["merged"],
        dissolved=kinds["dissolved"],
        changed=len(continuing),
        updated=len(plan.edits) - len(continuing),
        members_joined=sum(len(change.joined) for change in continuing),
        members_left=sum(len(change.left) for change in continuing),
        polished_added=plan.polished_to_add.edge_count,
        polished_removed=len(plan.polished_to_remove),
    )


def resumed(run: Run, earlier: Run) -> Run:
    """The record of a run that switched once before, and is finishing or correcting its work."""
    sums: dict[str, Any] = {n: getattr(run, n) + getattr(earlier, n) for n in CLUSTER_CHANGES}
    # What is left to do for the polished edges was counted the first time.
    polished = {name: getattr(earlier, name) for name in ("polished_added", "polished_removed")}
    return amended(run, **sums, **polished, overridden=earlier.overridden or run.overridden)
