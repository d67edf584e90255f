"""What a user might pickle. `python -m tests.contract.pickled FILE` writes a release's sample."""

import pickle
import sys
from itertools import combinations
from pathlib import Path

import pandas as pd

import microclust_core as mc

TEAMS = ("abcde", "fghij", "klmno", "pqrst")
EDGES = [*(pair for team in TEAMS for pair in combinations(team, 2)), ("a", "z"), ("e", "f")]
ENDS = list(zip(*EDGES, strict=True))
KINDS = {
    "weights": {"weights": [3] * 40 + [1, 1]},
    "direction": {"direction": "out"},
    "two sides": {"two_sided": True},
}


def samples():
    graph = mc.Graph.from_edges(*ENDS)
    result = mc.cluster(graph, threshold=0.3)
    found = {"graph": graph, "result": result, "cluster": result.clusters[0]}
    found |= {"polished": mc.polish(graph, threshold=0.3), "cliques": mc.maximal_cliques(graph)}
    if hasattr(result, "describe"):
        trades = {key: f"trade {at}" for at, team in enumerate(TEAMS) for key in team}
        described = result.describe(pd.Series(trades, name="trade"))
        found |= {"described": described, "described cluster": described.clusters[0]}
        found |= {name: mc.cluster(mc.Graph.from_edges(*ENDS, **KINDS[name])) for name in KINDS}
    return found


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(pickle.dumps(samples()))
