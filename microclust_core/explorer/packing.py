"""Pack a result into the two compressed blocks that assets/data/unpack.js reads."""

import base64
import json
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Keys, Vertices
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.cluster import StoredCluster, best_tied, name_of, other_side
from microclust_core.data.results.decisions import Mark, title_decision
from microclust_core.data.results.method import Method
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.result import Result
from microclust_core.data.runs.run import SETTINGS
from microclust_core.data.tables import packed_pairs
from microclust_core.explorer.answers import packed_answers
from microclust_core.explorer.cypher import offered_cypher
from microclust_core.explorer.holdings import packed_holdings
from microclust_core.files.writing.sheets import vertex_names
from microclust_core.outputs import NEAR, POLISHED
from microclust_core.store.serving.published import Provenance

MAX_EDGES = 3_000_000
"""Source and polished edges together. More would make the page slow to open."""
MAX_ANSWERED = 60_000
"""The vertices whose peers, likely links and exposure it holds."""


class Packed(NamedTuple):
    """Both are deflated, then Base64, so no name can be mistaken for markup."""

    facts: str
    arrays: str


def pack(
    result: Result,
    provenance: Provenance,
    names: Mapping[Any, str] | None = None,
    max_edges: int = MAX_EDGES,
) -> Packed:
    graph = result.graph
    places = result.placements
    source = provenance.job.source
    polished = result.polished_edges()
    assert places
    # Partners, and items that are no nodes in Neo4j, are listed beside the members.
    directed = graph.directed or source.direction != "both"
    listed = directed or (source.two_sided and not source.items_are_members)
    members, ties, weights, *_ = result.linked(not listed)
    kept, added = polished.take(polished["observed"]), polished.take(~polished["observed"])
    edge_sets = {
        "source": graph.edges(),
        "kept": (kept["node"], kept["other"]),
        "added": (added["node"], added["other"]),
    }
    # Members of the largest clusters come first.
    rank = np.unique(np.append(members.items, np.arange(graph.vertex_count)), return_index=True)[1]
    whole = _vertices_that_fit(rank, [*edge_sets.values()], max_edges)
    home = np.where(places.is_member, NO_PLACE, places.home)
    arrays: dict[str, NDArray[Any]] = {
        "whole": whole,
        "memberCounts": members.lengths(),
        "members": members.items,
        "ties": ties,
        # Each number is one higher, so that 0 is none.
        "parents": result.clusters["parent"] + 1,
        "home": home + 1,
        "via": (places.via + 1) * (home >= 0),
        "nearTies": places.ties,
        "billionths": np.rint(places.strength * 1e9) * (home >= 0),
    }
    answered, is_published = rank.argsort().argsort() < MAX_ANSWERED, bool(provenance.history)
    reasons, answers = packed_answers(
        result, answered, is_published=is_published, with_items=not listed
    )
    holdings, of_holdings = packed_holdings(result, rank, is_published=is_published)
    arrays |= answers | of_holdings
    if graph.directed:
        arrays["outward"] = _outward(graph, whole)
    if graph.is_item is not None:
        arrays["isItem"] = graph.is_item
    for name, (first, second) in edge_sets.items():
        held = whole[first] | whole[second]
        counts, gaps = _gaps(first[held], second[held], len(whole))
        arrays |= {f"{name}Counts": counts, f"{name}Gaps": gaps}
    described, profiles = _profiles(result) if result.profiles else (None, {})
    arrays |= profiles
    rows, output = result.stored or list(_as_if_stored(result)), provenance.job.output
    clusters, groups = rows[: members.row_count], rows[members.row_count :]
    keys, displays = vertex_names(result)
    facts = {
        "title": provenance.title,
        "madeAt": datetime.now(UTC).isoformat(),
        "label": list(source.label),
        "keyName": source.identity.plain or "key",
        "keys": list(map(str, keys)),
        "integerKeys": all(type(key) is int for key in keys[:1]),
        "displays": displays if any(displays) else [],
        "clusters": _figures(clusters),
        "groups": _figures(groups) | {"levels": [each.level for each in groups]},
        "described": described and described | {"hasTraits": result.is_described},
        "decisions": [e._asdict() | {"keys": list(map(str, e.keys))} for e in result.decisions],
        "marks": _marks(result),
        "blocks": [list(block) for block in result.rules.each_block()],
        "holdings": holdings,
        "unlinked": _unlinked(names or {}, result.keys),
        "hasNear": not provenance.history or bool(output.name_of(NEAR)),
        "weights": None if weights is None else np.nan_to_num(weights).tolist(),
        "shared": [list(map(str, e.partners or e.items)) for e in clusters] if listed else None,
        "sharedAre": "items" if source.two_sided else "partners",
        "edgeCounts": {name: len(ends[0]) for name, ends in edge_sets.items()},
        "linkedNodes": graph.linked_count,
        "signals": [each._asdict() for each in graph.contributions],
        "method": _method(result.method),
        "history": provenance.history,
        "partitions": provenance.partitions,
        "hasPolished": bool(output.name_of(POLISHED)),
        "reasons": reasons,
        "warnings": provenance.warnings,
        "cypher": offered_cypher(result, provenance),
        "arrays": {name: len(array) for name, array in arrays.items()},
    }
    words = np.concatenate([array.astype("<u4") for array in arrays.values()])
    # All first bytes, then all second bytes, and so on: the high ones deflate to next to nothing.
    planes = words.view(np.uint8).reshape(-1, 4).T.tobytes()
    return Packed(_block(json.dumps(facts, separators=(",", ":")).encode()), _block(planes))


def _outward(graph: GraphData, whole: Flags) -> Flags:
    """For each neighbour that the page holds of each vertex, whether it is that one's partner."""
    rows, partners = graph.neighbours, packed_pairs(graph.rows.owners(), graph.rows.items)
    rows = rows.where(whole[rows.owners()] | whole[rows.items])
    return np.isin(packed_pairs(rows.owners(), rows.items), partners)


def _unlinked(names: Mapping[Any, str], keys: Keys) -> list[tuple[str, str]]:
    vertices = set(map(str, keys.tolist())) if names else set()
    return sorted((str(key), name) for key, name in names.items() if str(key) not in vertices)


def _profiles(result: Result) -> tuple[dict[str, Any], dict[str, Any]]:
    """The facts and the arrays. Many clusters have the same trait, so each is spelt once."""
    profiles, numbers = result.profiles, dict[Any, int]()
    traits = [trait for each in profiles for trait in each.traits]
    arrays: dict[str, list[Any]] = {
        "traitCounts": [len(each.traits) for each in profiles],
        "traits": [numbers.setdefault((t.property, t.value), len(numbers)) for t in traits],
        "having": [trait.count for trait in traits],
        "known": [trait.known for trait in traits],
        "liftTenths": [round(10 * trait.lift) for trait in traits],
        "significant": [trait.significant for trait in traits],
    }
    values: dict[str, int] = {}
    oddities = [
        (part, node, trait, values.setdefault(value, len(values)))
        for part, each in enumerate(profiles)
        for member, trait, value in each.oddities
        if (node := result.graph.find(member)) is not None
    ]
    names = "oddParts", "oddNodes", "oddTraits", "oddValues"
    arrays |= {name: [each[at] for each in oddities] for at, name in enumerate(names)}
    facts = {"titles": [e.title for e in profiles], "traits": list(numbers), "values": list(values)}
    return facts, {name: np.array(some, np.int64) for name, some in arrays.items()}


def _marks(result: Result) -> dict[int, dict[str, Any]]:
    """By row. A title counts among the decisions that have shaped a cluster."""
    marks = dict(result.marks)
    for row, profile in enumerate(result.profiles if result.decisions else ()):
        if title := title_decision(profile):
            own = marks.get(row, Mark(()))
            marks[row] = own._replace(decisions=(*own.decisions, title))
    return {row: e._asdict() | {"members": list(map(str, e.members))} for row, e in marks.items()}


def _as_if_stored(result: Result) -> Iterator[StoredCluster]:
    directed = result.graph.directed
    for level in result.levels:
        for each in result.each(level):
            name = name_of(each, result.displays)
            far = best_tied(other_side(each), len(each.items)) if directed else ()
            size = each.size + len(each.items) * (not directed)
            yield StoredCluster(each.id, name, size, each.density, (), level, partners=tuple(far))


def _figures(rows: Sequence[StoredCluster]) -> dict[str, list[Any]]:
    names = ("ids", "names", "sizes", "densities")
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def _method(method: Method) -> dict[str, Any]:
    settings, status, edges, candidates = method
    return {name: getattr(settings, name) for name in SETTINGS} | {
        # Partitions that are shown together may each have chosen another.
        "threshold": None if settings.threshold == "auto" else settings.threshold,
        "polishing": status,
        "edges_by_round": list(map(int, edges)),
        "candidates": candidates and list(map(asdict, candidates)),
    }


def _vertices_that_fit(
    rank: Counts, edge_sets: list[tuple[Vertices, Vertices]], max_edges: int
) -> Flags:
    """The vertices that keep all their edges, those of the lowest rank first."""
    if sum(len(first) for first, _ in edge_sets) <= max_edges:
        return np.ones(len(rank), np.bool_)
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
