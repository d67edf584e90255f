"""The paper's benchmark: cliques planted in an empty graph, then rewired at random."""

from typing import NamedTuple

import numpy as np

from microclust_core.model.arrays import Vertices, adjacency_of_pairs
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph
from microclust_core.model.plurals import counted
from microclust_core.model.settings import checked_count


class Planted(NamedTuple):
    graph: Graph
    groups: list[tuple[int, ...]]


def planted_graph(
    vertices: int = 50_000,
    groups: int = 1_000,
    *,
    group_size: int = 30,
    multiplicity: int = 1,
    keep: float = 0.5,
    seed: int = 0,
) -> Planted:
    """A random graph on the keys 0 to ``vertices - 1``, and the groups hidden in it.

    Each vertex is in at most `multiplicity` groups (the paper's b). For every ordered pair (v, u)
    of a group, v keeps its edge to u with chance `keep` (the paper's p), and otherwise gets one to
    a random vertex. See Uno et al., "Micro-Clustering", section 6.

    >>> planted_graph(100, 2, group_size=5, keep=1.0).graph
    Graph(100 vertices, 20 edges)
    """
    checked_count("groups", groups, 1)
    checked_count("multiplicity", multiplicity, 1)
    checked_count("vertices", vertices, checked_count("group_size", group_size, 2))
    if not 0 <= keep <= 1:
        raise InputError(f"keep is a chance from 0 to 1, not {keep}.")
    random = np.random.default_rng(checked_count("seed", seed, 0))
    members = _draw_groups(random, vertices, groups, group_size, multiplicity)
    first, second = np.nonzero(~np.eye(group_size, dtype=np.bool_))
    sources, targets = members[:, first].ravel(), members[:, second].ravel()
    rewired = random.random(len(targets), np.float32) >= keep
    targets[rewired] = random.integers(vertices, size=np.count_nonzero(rewired), dtype=np.uint32)
    graph = Graph(np.arange(vertices), adjacency_of_pairs(sources, targets, vertices))
    return Planted(graph, [tuple(sorted(group)) for group in members.tolist()])


def _draw_groups(
    random: np.random.Generator, vertices: int, groups: int, size: int, multiplicity: int
) -> Vertices:
    members = np.empty((groups, size), np.uint32)
    uses = [0] * vertices
    free = list(range(vertices))
    for number in range(groups):
        if len(free) < size:
            raise InputError(
                f"Only {number:,} of {counted(groups, 'group')} of {size} would fit on "
                f"{counted(vertices, 'vertex')}. "
                "Raise vertices or multiplicity."
            )
        places = sorted(random.choice(len(free), size, replace=False).tolist(), reverse=True)
        members[number] = [free[place] for place in places]
        for place in places:
            uses[free[place]] += 1
            if uses[free[place]] == multiplicity:
                free[place] = free[-1]
                free.pop()
    return members
