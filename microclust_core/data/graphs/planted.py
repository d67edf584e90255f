"""The paper's benchmark: cliques planted in an empty graph, then rewired at random."""

import numpy as np

from microclust_core.data.arrays import Vertices
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.pairs import adjacency_of_pairs
from microclust_core.data.plurals import counted
from microclust_core.data.settings import checked_count


def planted(
    vertices: int, groups: int, group_size: int, multiplicity: int, keep: float, seed: int
) -> tuple[GraphData, Vertices]:
    """The graph, and a row of members for each group. See `mc.planted_graph`."""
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
    graph = GraphData(np.arange(vertices), adjacency_of_pairs(sources, targets, vertices))
    return graph, members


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
