"""Move the few vertices whose place would go against a decision."""

from collections import Counter, defaultdict

import numpy as np

from microclust_core.data.arrays import Counts, Rows
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.rules import Rules


def decided_homes(home: Counts, clusters: Rows, edges: Rows, rules: Rules) -> Counts:
    """Every decision holds in the `clusters` already. A vertex with nowhere to go ends up alone."""
    home, owners, degree = home.copy(), clusters.owners(), edges.lengths()
    is_cut_off = home[clusters.items] == NO_PLACE
    home[clusters.items[is_cut_off][::-1]] = owners[is_cut_off][::-1]
    held: dict[int, set[int]] = defaultdict(set)
    named = np.isin(clusters.items, list(rules.naming))
    for vertex, row in zip(clusters.items[named].tolist(), owners[named].tolist(), strict=True):
        held[vertex].add(row)

    for block in rules.each_block():
        # Only in a published result, which someone may have edited, can there be no host.
        if hosts := set.intersection(*(held[vertex] for vertex in block)):
            votes = Counter(home[list(block)].tolist())
            home[list(block)] = max(hosts, key=lambda e: (votes[e], clusters.row(e).tolist()))

    def pulls(vertex: int) -> Counter[int]:
        found: dict[int, float] = defaultdict(float)
        for other in edges.row(vertex).tolist():
            found[int(home[other])] += (degree[vertex] * degree[other]) ** -0.5
        return Counter({place: round(1e9 * pull) for place, pull in found.items()})

    def places_of(vertices: set[int]) -> set[int]:
        return {place for each in vertices for place in held[each] or [int(home[each])]}

    named_apart = dict.fromkeys(vertex for _, vertices in rules.apart for vertex in vertices)
    near = [e for e in named_apart if not held[e] and home[e] != NO_PLACE]
    edges = storage_of(edges).only(np.isin(np.arange(len(home)), near))
    near.sort(key=lambda vertex: -pulls(vertex)[int(home[vertex])])
    is_free = np.bincount(home + 1, minlength=clusters.row_count + len(home) + 1)[1:] == 0
    free, waiting = iter(np.flatnonzero(is_free)[::-1]), set(near)
    for vertex in near:
        waiting.remove(vertex)
        rivals = rules.apart_from([vertex]) - rules.excluded.keys()
        if home[vertex] in places_of(rivals - waiting):
            barred = places_of(rivals)
            allowed = [place for place, _ in pulls(vertex).most_common() if place not in barred]
            home[vertex] = allowed[0] if allowed else next(free)
    return home
