"""The method in plain sets, and random graphs to hold the engine against it."""

import math
from fractions import Fraction
from itertools import combinations
from random import Random

import networkx as nx
from hypothesis import strategies as st

import microclust_core as mc


def is_similar(measure, threshold, c, a, b, n):
    exact = Fraction(str(threshold))
    if measure == "cosine":
        return Fraction(c * c, a * b) >= exact**2
    if measure in ("pmi", "npmi"):
        if measure == "npmi" and c == n:
            return True
        scale = -math.log(c / n) if measure == "npmi" else 1
        return math.log(c * n / (a * b)) / scale >= threshold - 1e-12
    divisors = {"jaccard": a + b - c, "intersection": 1, "overlap": min(a, b)}
    return Fraction(c, divisors.get(measure, max(a, b))) >= exact


def similar_pairs(sets, measure, threshold, min_common, n):
    return {
        (u, v)
        for (u, a), (v, b) in combinations(sorted(sets.items()), 2)
        if len(a & b) >= min_common
        and is_similar(measure, threshold, len(a & b), len(a), len(b), n)
    }


def polish(edges, measure="jaccard", threshold=0.2, min_common=1, max_rounds=30):
    edges = {(min(edge), max(edge)) for edge in edges if edge[0] != edge[1]}
    vertices = {end for edge in edges for end in edge}
    for _ in range(max_rounds):
        near = {v: {v} for v in vertices}
        for u, v in edges:
            near[u].add(v)
            near[v].add(u)
        edges = similar_pairs(near, measure, threshold, min_common, len(vertices))
    return edges


def cliques(edges, min_size):
    found = nx.find_cliques(nx.Graph(list(edges)))
    return sorted(tuple(sorted(clique)) for clique in found if len(clique) >= min_size)


def graph_of(edges):
    edges = list(edges)
    return mc.Graph.from_edges([u for u, _ in edges], [v for _, v in edges])


def edges_within(*groups):
    return [pair for group in groups for pair in combinations(group, 2)]


def members(result):
    return sorted(cluster.members for cluster in result.clusters)


@st.composite
def lumpy_edges(draw, most=40):
    """Noisy groups, hubs and twins, often in several components: what the shortcuts act on."""
    random = Random(draw(st.integers(0, 2**32)))
    vertices = range(random.randint(4, most))
    edges = [tuple(random.choices(vertices, k=2)) for _ in range(random.randint(0, len(vertices)))]
    for _ in range(random.randint(0, 2 + len(vertices) // 6)):
        group = random.sample(vertices, random.randint(2, min(len(vertices), 9)))
        density = random.choice([0.5, 0.8, 1, 1])
        edges += [pair for pair in combinations(group, 2) if random.random() < density]
    for hub in random.sample(vertices, random.choice([0, 0, 1, 3])):
        edges += [(hub, other) for other in vertices if random.random() < 0.7]
    for twin, original in enumerate(random.sample(vertices, random.randint(0, 3)), most):
        edges += [(twin, u + v - original) for u, v in edges if original in (u, v)]
        edges.append((twin, original))
    return edges


THRESHOLDS = {
    "jaccard": [0, 0.1, 0.15, 0.2, 0.25, 0.3, 1 / 3, 0.4, 0.5, 0.75, 1],
    "intersection": [1, 2, 2.5, 3, 4, 6],
    "npmi": [-0.2, 0, 0.2, 0.4, 0.6, 0.8, 1],
    "pmi": [-0.5, 0, 0.3, 0.7, 1.2],
    "cosine": [0.2, 0.4, 0.5, 0.6, 0.75, 1],
    "overlap": [0.4, 0.5, 0.6, 0.8, 1],
    "braun-blanquet": [0.2, 0.25, 0.4, 0.5, 0.8],
}


def rules(measure=None):
    return st.sampled_from([measure] if measure else list(THRESHOLDS)).flatmap(
        lambda chosen: st.fixed_dictionaries(
            {
                "measure": st.just(chosen),
                "threshold": st.sampled_from(THRESHOLDS[chosen]),
                "min_common": st.sampled_from([1, 2, 3, 3, 5]),
            }
        )
    )


def added_up(edges):
    """The weight of each pair, from (u, v, weight) rows."""
    weights = {}
    for u, v, weight in edges:
        if u != v:
            weights[min(u, v), max(u, v)] = weights.get((min(u, v), max(u, v)), 0) + weight
    return weights


def polish_sides(edges, rounds, **rule):
    """The polished records, and the polished items, of (record, item) rows."""
    sets = {}
    for record, item in edges:
        sets.setdefault(("record", record), set()).add(("item", item))
        sets.setdefault(("item", item), set()).add(("record", record))
    pairs = similar_pairs(sets, n=len(sets), **rule)
    pairs = polish(pairs, max_rounds=rounds - 1, **rule)
    return [{(u, v) for (own, u), (_, v) in pairs if own == side} for side in ("record", "item")]


def nearest(points, count):
    """The distances from each point to its nearest others."""
    return [
        sorted(math.dist(point, other) for at, other in enumerate(points) if at != own)[:count]
        for own, point in enumerate(points)
    ]
