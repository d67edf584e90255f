"""Pack a snapshot into the two compressed blocks that assets/data/unpack.js reads."""

import base64
import json
import zlib
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.explorer.accounts import packed
from microclust_core.explorer.cypher import offered_cypher
from microclust_core.explorer.snapshot import Snapshot
from microclust_core.model.arrays import Flags, Vertices
from microclust_core.model.graph import edge_arrays, item_flags, linked_count

MAX_EDGES = 3_000_000
"""Source and polished edges together. More would make the page slow to open."""


class Blocks(NamedTuple):
    """Both are deflated, then Base64, so no name can be mistaken for markup."""

    facts: str
    arrays: str


def pack(snapshot: Snapshot, max_edges: int = MAX_EDGES) -> Blocks:
    source, clusters, around = snapshot.source, snapshot.clusters, snapshot.around
    smaller, larger, observed = snapshot.polished
    edge_sets = {
        "source": edge_arrays(source),
        "kept": (smaller[observed], larger[observed]),
        "added": (smaller[~observed], larger[~observed]),
    }
    whole = _vertices_that_fit(snapshot, list(edge_sets.values()), max_edges)
    arrays: dict[str, NDArray[Any]] = {
        "whole": whole,
        "memberCounts": clusters.members.lengths(),
        "members": clusters.members.items,
        "ties": clusters.ties,
        # Each number is one higher, so that 0 is none.
        "parents": around.parents + 1,
        "home": around.home + 1,
        "via": (around.via + 1) * (around.home >= 0),
        "nearTies": around.ties,
        "billionths": np.rint(around.strength * 1e9) * (around.home >= 0),
    }
    if (is_item := item_flags(source)) is not None:
        arrays["isItem"] = is_item
    for name, (first, second) in edge_sets.items():
        held = whole[first] | whole[second]
        arrays[f"{name}Counts"], arrays[f"{name}Gaps"] = _gaps(
            first[held], second[held], len(whole)
        )
    described, profiles = packed(snapshot.accounts) if snapshot.accounts else (None, {})
    arrays |= profiles
    facts = {
        "title": snapshot.title,
        "madeAt": datetime.now(UTC).isoformat(),
        "label": list(snapshot.job.source.label),
        "keyName": snapshot.job.source.identity.plain or "key",
        "keys": list(map(str, source.keys.tolist())),
        "integerKeys": all(type(key) is int for key in source.keys[:1].tolist()),
        "displays": snapshot.displays if any(snapshot.displays) else [],
        "clusters": {name: getattr(clusters, name) for name in clusters._fields[:4]},
        "groups": around.groups,
        "described": described,
        "hasNear": not snapshot.history or bool(snapshot.job.output.near_type),
        "weights": None if clusters.weights is None else np.nan_to_num(clusters.weights).tolist(),
        "shared": clusters.shared and [list(map(str, keys)) for keys in clusters.shared],
        "sharedAre": "items" if snapshot.job.source.two_sided else "partners",
        "edgeCounts": {name: len(ends[0]) for name, ends in edge_sets.items()},
        "linkedNodes": linked_count(source),
        "method": snapshot.method,
        "history": snapshot.history,
        "partitions": snapshot.partitions,
        "hasPolished": bool(snapshot.job.output.polished_type),
        "warnings": snapshot.warnings,
        "cypher": offered_cypher(snapshot),
        "arrays": {name: len(array) for name, array in arrays.items()},
    }
    words = np.concatenate([array.astype("<u4") for array in arrays.values()])
    # All first bytes, then all second bytes, and so on: the high ones deflate to next to nothing.
    planes = words.view(np.uint8).reshape(-1, 4).T.tobytes()
    return Blocks(_block(json.dumps(facts, separators=(",", ":")).encode()), _block(planes))


def _vertices_that_fit(
    snapshot: Snapshot, edge_sets: list[tuple[Vertices, Vertices]], max_edges: int
) -> Flags:
    """The vertices that keep all their edges: members of the largest clusters come first."""
    count = snapshot.source.vertex_count
    if sum(len(first) for first, _ in edge_sets) <= max_edges:
        return np.ones(count, np.bool_)
    wanted = np.concatenate([snapshot.clusters.members.items, np.arange(count)])
    rank = np.unique(wanted, return_index=True)[1]
    needed_from = np.concatenate([np.minimum(rank[one], rank[other]) for one, other in edge_sets])
    fitting: Flags = rank < np.partition(needed_from, max_edges)[max_edges]
    return fitting


def _gaps(smaller: Vertices, larger: Vertices, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """How many larger neighbours each vertex has, and the step from each one to the next."""
    codes = np.sort(smaller.astype(np.int64) << 32 | larger)
    owners, others = codes >> 32, codes & 0xFFFFFFFF
    opens_row = np.diff(owners, prepend=-1) > 0
    gaps = others - np.where(opens_row, owners, np.roll(others, 1))
    return np.bincount(owners, minlength=count), gaps


def _block(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 4)).decode()
