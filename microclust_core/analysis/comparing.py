"""What became of one result's clusters in another, by the rule that carries ids from run to run."""

import logging
from collections.abc import Sequence
from typing import Any

from microclust_core.analysis.lineage import changes_between, trace
from microclust_core.data.results.cluster import StoredCluster, name_of
from microclust_core.data.results.result import CLUSTER, Result

logger = logging.getLogger(__name__)

CHANGE_COLUMNS = ("change", "before", "after", "title", "size", "joined", "left", "related")
_ORDER = ("born", "dissolved", "split", "merged", "changed")


def differences(before: Result, after: Result) -> list[dict[str, Any]]:
    """A row for each cluster that is not the same in both."""
    as_text = {type(key) for each in (before, after) for key in each.keys[:1].tolist()} != {int}
    old, new = ({e.id: e for e in _clusters(each, as_text)} for each in (before, after))
    keys = ({key for each in side.values() for key in each.members} for side in (old, new))
    if old and new and set.isdisjoint(*keys):
        logger.warning(
            "The two results have no member in common. Check that they use the same kind of key."
        )
    members, names = {name: each.members for name, each in old.items()}, list(new)
    same_id = {at: name for at, name in enumerate(names) if name in old}
    lineage = trace(members, [each.members for each in new.values()], same_id)
    renamed = [
        new[name]._replace(id=lineage.continues.get(at, name)) for at, name in enumerate(names)
    ]
    later = {each.id: name for each, name in zip(renamed, names, strict=True)}
    rows = []
    for each in changes_between(old, members, renamed, lineage):
        name, has_ended = each.cluster_id, each.kind in ("dissolved", "merged")
        related = tuple(later.get(e, e) for e in each.related) if has_ended else each.related
        ids = name if name in old else None, later.get(name)
        row = each.kind, *ids, each.name, each.size, each.joined, each.left, related
        rows.append(dict(zip(CHANGE_COLUMNS, row, strict=True)))
    return sorted(rows, key=lambda e: (_ORDER.index(e["change"]), -len(e["joined"] + e["left"])))


def _clusters(result: Result, as_text: bool) -> Sequence[StoredCluster]:
    """Each has its title for a name."""
    is_mixed = as_text and not all(isinstance(key, str) for key in result.keys[:1])
    return [
        StoredCluster(
            each.id,
            each.title if result.profiles else name_of(each, result.displays),
            each.size,
            0.0,
            tuple(sorted(map(str, each.members))) if is_mixed else each.members,
        )
        for each in result.each(CLUSTER)
    ]
