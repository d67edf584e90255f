"""Fill in a run's record from its clustering and its plan."""

import json
import time
from collections import Counter
from typing import Any

from microclust_core.model.clustering import Clustering
from microclust_core.model.graph import linked_count
from microclust_core.model.plan import Plan
from microclust_core.model.run import (
    CLUSTER_CHANGES,
    GROUP_CHANGES,
    LATER_CHANGES,
    SETTINGS,
    Run,
    amended,
)
from microclust_core.refresh.target import Target


def seconds_since(start: float) -> float:
    return round(time.perf_counter() - start, 3)


def with_clustering(run: Run, clustering: Clustering) -> Run:
    source = clustering.source
    return amended(
        run,
        **{name: getattr(clustering.settings, name) for name in SETTINGS},
        rounds=clustering.rounds,
        polishing=clustering.status,
        edges_by_round=tuple(map(int, clustering.polished.edges_by_round)),
        candidates=json.dumps([vars(candidate) for candidate in clustering.candidates]),
        integer_keys=source.keys.dtype.kind == "i",
        source_nodes=linked_count(source),
        source_edges=source.edge_count,
    )


def with_counts(run: Run, target: Target, plan: Plan) -> Run:
    changes = [change for change in plan.changes if change.level is None]
    kinds = Counter(change.kind for change in changes)
    continuing = [change for change in changes if change.kind == "changed"]
    edited = sum(edit.group.level is None and not edit.only_around for edit in plan.edits)
    renewed = [*(group.near for group in plan.new.values()), *(e.renear for e in plan.edits)]
    return amended(
        run,
        clusters=len(target.sizes),
        memberships=int(target.sizes.sum()),
        levels=max((tier.level or 0 for tier in target.tiers if len(tier.rows)), default=0),
        groups=target.count - len(target.sizes),
        near=target.near_count,
        groups_changed=len(plan.changes) - len(changes),
        near_changed=sum(map(len, renewed)),
        labels_changed=len(plan.labels_to_set) + len(plan.labels_to_remove),
        polished_edges=len(target.polished.observed),
        born=kinds["born"],
        split=kinds["split"],
        merged=kinds["merged"],
        dissolved=kinds["dissolved"],
        changed=len(continuing),
        updated=edited - len(continuing),
        members_joined=sum(len(change.joined) for change in continuing),
        members_left=sum(len(change.left) for change in continuing),
        polished_added=plan.polished_to_add.edge_count,
        polished_removed=len(plan.polished_to_remove),
    )


def resumed(run: Run, earlier: Run) -> Run:
    """The record of a run that switched once before, and is finishing or correcting its work."""
    switched = (*CLUSTER_CHANGES, *GROUP_CHANGES)
    sums: dict[str, Any] = {name: getattr(run, name) + getattr(earlier, name) for name in switched}
    # What is left to catch up was counted the first time.
    later = {name: getattr(earlier, name) for name in LATER_CHANGES}
    return amended(run, **sums, **later, overridden=earlier.overridden or run.overridden)
