"""Plan by reading only what the digests say has changed, with a check on the rest."""

import logging
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any

from microclust_core.data.results.members import Members
from microclust_core.data.runs.plan import Plan
from microclust_core.data.runs.run import Partition
from microclust_core.outputs import Declaration, Shape
from microclust_core.refresh.planning.auditing import MOST_TO_PICK, Audit
from microclust_core.refresh.planning.narrowing import Narrowed
from microclust_core.store.database.sessions import Row, in_background
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.counts import recount
from microclust_core.store.publishing.profiles import read_profiles
from microclust_core.store.publishing.properties import shared_out
from microclust_core.store.publishing.reader import OutputReader
from microclust_core.store.publishing.tables import read_rows, stored_table

logger = logging.getLogger(__name__)


def plans_by_digests(
    store: JobStore,
    generation: int,
    narrowed: Mapping[Partition, Narrowed],
    keep_alive: Callable[[], None],
    ended: Callable[[Partition, int | None], Mapping[str, Members]],
    *,
    retitle: bool,
) -> dict[Partition, Plan]:
    """A partition is left out where much has changed, or where others have touched its output."""
    parts = {at: each for at, each in narrowed.items() if each.part_to_read < MOST_TO_PICK}
    if not parts:
        return {}
    store = store.within(parts)
    ids = list(chain.from_iterable(each.differing_ids for each in parts.values()))
    tables = {each: {"ids": ids} for each in store.output.tables if each.owner == "cluster"}
    for declared in (each for each in store.output.tables if each.shape is Shape.NODE_TO_NODE):
        starts = chain.from_iterable(each.starts_to_read(declared) for each in parts.values())
        tables[declared] = {"starts": list(starts)}
    reader = OutputReader(store, tables, ids=ids, brief=True)
    audit = Audit(store, {at: part.sample for at, part in parts.items()})
    properties = (each for each in store.job.output.tables if not each.is_relationship)
    scans = {e: in_background(read_rows, store, e, keys=[], ids=ids) for e in properties}
    known: dict[str, Any] = {"retitle": retitle}
    for part in parts.values():
        part.work_ahead(retitle=retitle and bool(store.job.source.describe))
        keep_alive()
    if retitle and store.job.source.describe:
        ids = list(chain.from_iterable(each.ids_to_profile() for each in parts.values()))
        known["titled_by"] = read_profiles(store, ("titledBy",), ids=ids) if ids else {}

    plans, expected = {}, {}
    for at, part in parts.items():
        found = reader.result(at, part.wanted.keys, part.wanted.method)
        keep_alive()
        if plan := part.plan(found, generation, at, ended=partial(ended, at), **known):
            plans[at], expected[at] = plan, part.expected_counts(found)
    keep_alive()
    wrong, strays = recount(store, expected)
    for (at, name), handles in strays.items():
        if handles and at in plans:
            plans[at].differences[name].remove.extend(handles)
    plans = {at: plan for at, plan in plans.items() if at not in wrong}
    for declared, scan in scans.items():
        if plans:
            plans = dict(_with_property(store, declared, scan.result(), parts, plans, audit.owners))
    plans = {
        at: plan
        for at, plan in plans.items()
        if audit.is_sound(at, parts[at].wanted.method, parts[at].differing)
    }
    if len(plans) < len(parts):
        logger.info("The output is not as the last run left it, so all of it is compared")
    return plans


def _with_property(
    store: JobStore,
    declared: Declaration,
    scanned: list[Row],
    parts: Mapping[Partition, Narrowed],
    plans: Mapping[Partition, Plan],
    owners: Mapping[str, Partition],
) -> Iterator[tuple[Partition, Plan]]:
    """Only a plan has the ids that the values name. So the scan has only counted them,
    and has read those that are out of place."""
    chosen = {at: parts[at].choose(declared, plan.ids) for at, plan in plans.items()}
    starts = list(chain.from_iterable(parts[at].starts_to_read(declared) for at in plans))
    # Of two totals for a partition, the later counts.
    rows = shared_out(store, read_rows(store, declared, starts=starts, ids=[]) + scanned, owners)
    for at, plan in plans.items():
        found, part = stored_table(declared, rows[at], plan.keys), parts[at]
        if rows[at][0]["total"] == part.expected_rows(declared, found, chosen[at]):
            part.add(plan, declared, found)
            yield at, plan
