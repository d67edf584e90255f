"""Seeded edges with all that makes sharding hard, and what it means for results to be the same."""

import numpy as np
import pandas as pd

import microclust_core as mc


def awkward_edges(seed, groups=30, text=False):
    """One component of overlapping groups, with hubs, twins, peers, teams, repeats and loops."""
    random, count = np.random.default_rng(seed), 14 * groups
    size, keep = int(random.integers(8, 20)), random.uniform(0.45, 0.9)
    planted = mc.planted_graph(count, groups, group_size=size, multiplicity=2, keep=keep, seed=seed)
    edges = [np.array(planted.graph._data.edges(), np.int64).T]

    def fresh(many):
        nonlocal count
        count += many
        return np.arange(count - many, count)

    def join(some, others, share=1.0):
        pairs = np.stack(np.meshgrid(some, others), -1).reshape(-1, 2)
        edges.append(pairs[random.random(len(pairs)) < share])

    for _ in range(3):
        twins = fresh(5)
        join(twins, np.append(twins, random.integers(count, size=2)))
        join(fresh(9), fresh(6), 0.85)
        teams = fresh(24)
        join(teams, teams, 0.2)
        for team in np.split(teams, 3):
            join(team, team)
    join(fresh(2), np.append(np.arange(count), fresh(12)), 0.5)
    edges += [fresh(8).reshape(-1, 2), edges[0][:20, ::-1]]
    ends = random.permutation(count)[random.permutation(np.concatenate(edges))] * 7 - 100
    frame = pd.DataFrame(ends, columns=["source", "target"])
    return frame.map("é{}".format) if text else frame


def assert_same(found, expected):
    assert list(found.clusters) == list(expected.clusters)
    assert found.settings == expected.settings
    assert found.candidates == expected.candidates
    assert found.status == expected.status
    assert found.polished.edges_by_round == expected.polished.edges_by_round
    assert found.source.keys.tolist() == expected.source.keys.tolist()
    pd.testing.assert_frame_equal(found.polished_edges(), expected.polished_edges())


def assert_same_places(found, expected):
    for table in ("placements", "part_of"):
        pd.testing.assert_frame_equal(
            *(getattr(e, table)() for e in (found, expected)), check_exact=True
        )
    assert list(found.loose_groups) == list(expected.loose_groups)
    assert list(map(list, found.levels)) == list(map(list, expected.levels))


def write_parts(edges, folder, files=3):
    for number in range(files):
        edges[number::files].to_parquet(folder / f"part-{number}.parquet", row_group_size=500)
    (folder / "_SUCCESS").touch()
    return folder
