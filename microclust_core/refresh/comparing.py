"""Plan by reading only what the digests say has changed, with a check on the rest."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from microclust_core.model.job import Job
from microclust_core.model.plan import Plan
from microclust_core.model.run import Partition
from microclust_core.refresh.narrowing import Narrowed
from microclust_core.refresh.target import Target
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.accounts import read_accounts
from microclust_core.store.publishing.counts import recount
from microclust_core.store.publishing.labels import read_labels, share_labels
from microclust_core.store.publishing.published import Selection, start_reading

logger = logging.getLogger(__name__)

_USUAL_SHARE = 0.02
_ALWAYS_COMPARED = 2_500
"""So many relationships and labels take no time to read."""
_WORTH_PICKING = 0.5
"""Beyond this share of an output, one scan of all is faster than looking each part up."""


def nightly_share(job: Job, target: Target) -> float | None:
    """How much of an unchanged output to compare. None for all, which then needs no digests."""
    share = job.publishing.verify_share
    if target.result.marks is None:
        return None  # An earlier release read the source.
    if share is None:
        size = target.sizes.sum() + len(target.near.items) + len(target.polished.observed)
        size += 0 if target.homes is None else len(target.homes)
        share = max(_USUAL_SHARE, _ALWAYS_COMPARED / max(int(size), 1))
    return share if share < _WORTH_PICKING else None


def plans_by_digests(
    store: JobStore,
    generation: int,
    narrowed: Mapping[Partition, Narrowed],
    keep_alive: Callable[[], None],
) -> dict[Partition, Plan]:
    """A partition is left out where much has changed, or where others have touched its output."""
    parts = {at: each for at, each in narrowed.items() if each.part_to_read < _WORTH_PICKING}
    if not parts:
        return {}
    store = store.within(parts)
    ids = list(chain.from_iterable(each.ids_to_read() for each in parts.values()))
    starts = list(chain.from_iterable(each.starts_to_read() for each in parts.values()))
    finish_reading = start_reading(store, generation, labels=False, only=Selection(ids, starts))
    retitles = store.job.source.describe and not all(
        each.trusted.same_subjects for each in parts.values()
    )
    accounts: dict[str, Mapping[str, Any]] = {}
    accounts |= read_accounts(store, ("titledBy",)) if retitles else {}
    read = finish_reading()
    sound = {at: rest for at in parts if (rest := parts[at].without_share(read[at]))}
    keep_alive()
    wrong, strays = recount(store, {at: parts[at].expected_counts(sound[at]) for at in sound})
    plans = {}
    for at in [at for at in sound if at not in wrong]:
        keep_alive()
        accounts |= sound[at].accounts
        published = replace(sound[at], accounts=accounts)
        if plan := parts[at].plan(store.job.name, published, at):
            plan.polished_to_remove.extend(strays.get(at, ()))
            plans[at] = plan
    if plans and store.job.output.node_property:
        plans = _with_labels(store, parts, plans)
    if len(plans) < len(parts):
        logger.info("The output is not as the last run left it, so all of it is compared")
    return plans


def _with_labels(
    store: JobStore, parts: Mapping[Partition, Narrowed], plans: Mapping[Partition, Plan]
) -> dict[Partition, Plan]:
    keys = {*chain.from_iterable(parts[at].labels_to_read(plan) for at, plan in plans.items())}
    ids = list(chain.from_iterable(parts[at].differing_ids for at in plans))
    rows = read_labels(store, keys=list(keys), ids=ids)
    labels = share_labels(store, rows, {name: at for at in plans for name in parts[at].ids})
    totals = {row["partition"]: row["total"] for row in rows}
    done = {at: parts[at].with_labels(plans[at], labels[at], totals.get(at, 0)) for at in plans}
    return {at: plan for at, plan in done.items() if plan}
