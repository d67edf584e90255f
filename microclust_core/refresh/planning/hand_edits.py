"""Say which edits by hand a plan undoes, and how to make each one last."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from microclust_core.data.plurals import counted
from microclust_core.data.results.cluster import names_checksum
from microclust_core.data.results.decisions import some_of
from microclust_core.data.runs.plan import Edit, Plan
from microclust_core.data.runs.run import Partition, Run
from microclust_core.store.database.sessions import joined
from microclust_core.store.jobs import JobStore

UNDID = "Undid"
"""How a notice starts that is about one run, and that the next must not repeat."""


def undone_edits(store: JobStore, plans: Mapping[Partition, Plan]) -> dict[Partition, list[str]]:
    edits = {e.cluster.id: (at, e) for at in plans for e in plans[at].edits if not e.only_around}
    found: dict[Partition, list[str]] = {at: [] for at in plans}
    rows = joined(store.read("published/edited", ids=list(edits)), "clusters") if edits else ()
    for name, *stored in rows:
        at, edit = edits[name]
        flags = () if at is None else ("--partition", at)
        for said, *words in _undone(edit, *stored):
            command = shlex.join(map(str, ("microclust", "curate", store.job.name, *words, *flags)))
            found[at].append(f"{UNDID} an edit of {name}: {said}. To make it last: {command}")
    return found


def deleted_clusters(run: Run, previous: Run | None) -> Iterator[str]:
    """A cluster whose node was deleted is missing from the count, with no change on record."""
    change = run.born + run.split - run.dissolved - run.merged
    if previous and (count := previous.clusters + change - run.clusters) > 0:
        yield (
            f"{UNDID} the deletion of {counted(count, 'cluster')}: what the data still has is "
            "back, with a new id. To keep one from forming: "
            f"microclust curate {run.job} apart KEY..."
        )


def _undone(
    edit: Edit, name: Any, title: Any, checksum: Any, linked: Any, members: Any
) -> Iterator[tuple[Any, ...]]:
    """Each in words, and then the arguments of its command."""
    wanted, new_title = edit.cluster, (edit.cluster.profile or {}).get("title")
    if checksum is None:
        # An earlier release wrote it. New data seldom changes a title and nothing else.
        is_alone = name == wanted.name and not edit.cost and title and new_title
        is_renamed = bool(is_alone) and not set(str(title).split()) & set(str(new_title).split())
    else:
        is_renamed = checksum != names_checksum(name, title)
    if is_renamed:
        is_name = (
            not title or (title == new_title) or checksum == names_checksum(wanted.name, title)
        )
        if (text := name if is_name else title) and text != (new_title or wanted.name):
            yield f"it had been called {text!r}", "title", wanted.id, text
    if not linked or not isinstance(members, list):
        return
    lost = set(members) - set(linked)
    ties = {
        key: tie if isinstance(tie, int) else tie[1] or tie[0]
        for key, tie in zip(wanted.members, edit.ties, strict=True)
        if isinstance(tie, int) or tie[2] is None
    }
    for key in sorted(lost & edit.link):
        # Of two that are apart the better tied stays, or else the first named.
        mate = max(ties.keys() - lost, key=lambda each: (ties[each], str(each)), default=None)
        is_weaker = mate is not None and key in ties and ties[key] <= ties[mate]
        words = ("apart", mate, key) if is_weaker else ("exclude", key)
        yield f"the membership of {key} had been deleted", *words
    # A node whose key has changed is one that is lost and one that is new.
    if lost <= edit.link and (added := set(linked) - {*members, *wanted.members, None}):
        mate, keys = wanted.members[0], sorted(added, key=str)
        yield f"{some_of(keys)} had been added", "together", mate, *keys
