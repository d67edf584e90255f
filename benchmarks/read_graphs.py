"""Time the reading of each graph format beside the established reader of that format.

python -m benchmarks.read_graphs [--edges 50000]
"""

import argparse
import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import pandas as pd

from microclust_core.files.edges import read_edges

MATRIX_VERTICES = 2000


def write_node_link(graph: nx.Graph, path: Path) -> None:
    path.write_text(json.dumps(nx.node_link_data(graph)))


def read_node_link(path: Path) -> nx.Graph:
    return nx.node_link_graph(json.loads(path.read_text()))


def write_matrix(graph: nx.Graph, path: Path) -> None:
    nx.to_pandas_adjacency(graph, dtype=int).to_csv(path)


def read_matrix(path: Path) -> nx.Graph:
    return nx.from_pandas_adjacency(pd.read_csv(path, index_col=0))


FORMATS = {
    "GML": (nx.write_gml, nx.read_gml),
    "Pajek": (nx.write_pajek, nx.read_pajek),
    "GEXF": (nx.write_gexf, nx.read_gexf),
    "node-link JSON": (write_node_link, read_node_link),
    "adjacency list": (nx.write_adjlist, nx.read_adjlist),
    "matrix": (write_matrix, read_matrix),
}


def random_graph(vertices: int, edges: int) -> nx.Graph:
    graph = nx.relabel_nodes(nx.gnm_random_graph(vertices, edges, seed=0), "v{}".format)
    nx.set_edge_attributes(graph, 2, "weight")
    return graph


def timed(count_edges: Callable[[], int], edges: int, repeats: int) -> float:
    best = float("inf")
    for _ in range(repeats):
        start = time.process_time()
        found = count_edges()
        best = min(best, time.process_time() - start)
        assert found == edges, f"Read {found} edges of {edges}"
    return best


def compare(name: str, path: Path, edges: int, repeats: int) -> str:
    write, read = FORMATS[name]
    write(random_graph(MATRIX_VERTICES if name == "matrix" else edges // 5, edges), path)
    theirs = timed(lambda: read(path).number_of_edges(), edges, repeats)
    ours = timed(lambda: read_edges(path).graph().edge_count, edges, repeats)
    return f"{name:<16}{theirs:8.2f} s{ours:10.2f} s{ours / theirs:8.2f}x"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=int, default=50_000)
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    print(f"{'CPU time':<16}{'NetworkX':>10}{'microclust':>12}")
    with tempfile.TemporaryDirectory() as folder:
        for name in FORMATS:
            print(compare(name, Path(folder, "graph"), arguments.edges, arguments.repeats))


if __name__ == "__main__":
    main()
