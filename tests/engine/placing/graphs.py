"""Seeded graphs of every kind, with dense groups, sparse regions and hubs."""

from itertools import combinations
from random import Random
from zlib import crc32

from hypothesis import strategies as st

import microclust_core as mc


@st.composite
def edge_lists(draw):
    random = Random(draw(st.integers(0, 2**32)))
    vertices = range(random.randint(3, 120))
    edges = [tuple(random.sample(vertices, 2)) for _ in range(random.randint(1, 2 * len(vertices)))]
    for _ in range(random.randint(0, 8)):
        group = random.sample(vertices, min(random.randint(3, 9), len(vertices)))
        edges += [pair for pair in combinations(group, 2) if random.random() < 0.9]
    return edges


def graph_of(edges, kind="plain"):
    options = {
        "plain": {},
        "weighted": {
            "weights": [1 + crc32(f"{min(u, v)} {max(u, v)}".encode()) % 7 for u, v in edges]
        },
        "directed": {"direction": "out"},
        "two-sided": {"two_sided": True},
    }
    return mc.Graph.from_edges(*zip(*edges, strict=True), **options[kind])


KINDS = st.sampled_from(["plain", "weighted", "directed", "two-sided"])
