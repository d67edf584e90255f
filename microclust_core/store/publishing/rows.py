"""The parts of a plan as the parameters that the statements in cypher/publish take."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from microclust_core.data.arrays import Rows, starts_of
from microclust_core.data.results.cluster import StoredCluster, names_checksum
from microclust_core.data.results.members import SEPARATOR, Members, text_of_keys
from microclust_core.data.runs.plan import Change, Edit
from microclust_core.data.runs.report import Draft

_LONGEST_TEXT = 1_800
_ACCENT = re.compile("[\u0300-\u036f]")


def cluster_row(part: Draft, edit: Edit) -> dict[str, Any]:
    cluster = edit.cluster
    own = {name: getattr(cluster, name) for name in ("id", "name", "density", "level")}
    own["members"], own["size"] = as_sent(cluster.members, cluster.level), len(cluster.members)
    lists = {name: getattr(cluster, name) or None for name in ("items", "partners", "guests")}
    own["handles"] = list(map(part.handles.get, cluster.members)) if edit.ties else []
    own |= {"ties": edit.ties, "more": dict(cluster.profile or {}), "partition": part.run.partition}
    own["checksum"], own["folded"] = _derived(cluster)
    return own | lists


def as_sent(members: Members, level: int | None) -> Members | str:
    """A group's keys as one text if they can be, since the driver's cost is by the value."""
    if level is not None and len(members) > 1 and isinstance(members[0], str):
        text = text_of_keys(members)
        if text.count(SEPARATOR) == len(members) - 1:
            return text
    return tuple(members)


def change_row(change: Change) -> list[Any]:
    """An empty list would be stored, and a null is not."""
    moves = as_sent(change.joined, change.level), as_sent(change.left, change.level)
    values = [*change[:4], *moves, change.related]
    return [*(value or None for value in values), *change[-3:]]


def _derived(cluster: StoredCluster) -> tuple[int, str]:
    """The checksum of its names, and the text that queries/search looks through."""
    profile = cluster.profile or {}
    return names_checksum(cluster.name, profile.get("title")), folded_text(cluster.name, profile)


def folded_text(name: str, profile: Mapping[str, Any]) -> str:
    """In lower case and without accents, and short enough for the key of an index."""
    traits = zip(*(profile.get(e) or () for e in ("traitProperties", "traitValues")), strict=False)
    text = f"{name} {profile.get('title') or ''} {' '.join(map('{0[0]}: {0[1]}'.format, traits))}"
    text = text if text.isascii() else _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return text.lower()[:_LONGEST_TEXT]


def split_off(row: dict[str, Any], size: int) -> list[tuple[Any, ...]]:
    """Leave a cluster's row its first `size` memberships, and return the others."""
    if len(row["handles"]) <= size:
        return []
    others = list(zip(row["members"], row["handles"], row["ties"], strict=True))[size:]
    row.update(handles=row["handles"][:size], ties=row["ties"][:size])
    return others


def edit_row(part: Draft, edit: Edit) -> dict[str, Any]:
    ties = dict(zip(edit.cluster.members, edit.ties, strict=True)) if edit.ties else {}
    return cluster_row(part, edit) | {
        "handles": [part.handles.get(key) if key in edit.link else None for key in ties],
        "kept": {str(key): tie for key, tie in ties.items() if key not in edit.link},
    }


def title_row(edit: Edit) -> list[Any]:
    derived = zip(("namesChecksum", "foldedText"), _derived(edit.cluster), strict=True)
    return [edit.cluster.id, {**(edit.cluster.profile or {}), **dict(derived)}]


def by_size(rows: Iterable[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """Clusters of about one size together, for a statement each.

    Once a statement has read one very long list, Neo4j 5.26 is slow to read every short list of
    numbers. With thousands of small groups beside one of 300,000, a switch took two minutes.
    """
    classes = defaultdict(list)
    for row in rows:
        classes[(row["size"] // 500).bit_length()].append(row)
    return list(classes.values())


def parent_row(edit: Edit) -> list[str | None]:
    return [edit.cluster.id, next(iter(edit.cluster.parents), None)]


def touched_by(handles: Sequence[Sequence[str | None]]) -> Rows:
    """The nodes of each list, numbered. An empty list gets one of its own."""
    lists = [some or [str(at)] for at, some in enumerate(handles)]
    nodes = pd.factorize(np.array(list(chain[Any](*lists)), object), use_na_sentinel=False)[0]
    return Rows(starts_of(np.array(list(map(len, lists)))), nodes.astype(np.uint32))
