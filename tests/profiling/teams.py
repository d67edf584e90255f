"""Graphs of disjoint cliques, whose members are numbered through."""

from functools import cache
from itertools import combinations

import pandas as pd

import microclust_core as mc


@cache
def teams(count, size):
    pairs = [p for at in range(count) for p in combinations(range(at * size, (at + 1) * size), 2)]
    return mc.cluster(pd.DataFrame(pairs, columns=["source", "target"]))


def described(size, **columns):
    """Each column has a value for each vertex. The clusters come in the order of their members."""
    frame = pd.DataFrame(columns)
    result = teams(len(frame) // size, size).describe(frame)
    return result, sorted(result.clusters, key=lambda cluster: cluster.members)


def each(values, times):
    return [value for value in values for _ in range(times)]
