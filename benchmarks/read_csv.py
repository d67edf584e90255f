"""Time the reading of a clean CSV of edges beside pyarrow's reader and dictionary encoding.

python -m benchmarks.read_csv [--edges 10000000] [--vertices 1000000] [--keys numbers|names|accents]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from microclust_core.data.keys import number_keys
from microclust_core.files.edges import read_edges

PREFIXES = {"numbers": "", "names": "Company ", "accents": "Société "}


def write_edges(path: Path, edges: int, vertices: int, prefix: str) -> None:
    """Edges between random vertices, in random order, with a weight."""
    random = np.random.default_rng(0)
    keys = pc.binary_join_element_wise(prefix, pa.array(np.arange(vertices)).cast(pa.string()), "")
    ends = {end: keys.take(random.integers(vertices, size=edges)) for end in ("source", "target")}
    table = pa.table({**ends, "weight": random.integers(1, 10, size=edges)})
    csv.write_csv(table, path, csv.WriteOptions(quoting_style="none"))


def with_pyarrow(path: Path) -> int:
    """Both ends, in the type that pyarrow infers, encoded by one dictionary. Counts the keys."""
    table = csv.read_csv(path)
    ends = pa.chunked_array(table["source"].chunks + table["target"].chunks)
    return len(ends.dictionary_encode().chunks[-1].dictionary)


def to_numbered_keys(path: Path) -> int:
    edges = read_edges(path)
    return len(number_keys(edges.sources, edges.targets)[0])


def to_graph(path: Path) -> int:
    return read_edges(path).graph().vertex_count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=int, default=10_000_000)
    parser.add_argument("--vertices", type=int, default=1_000_000)
    parser.add_argument("--keys", choices=PREFIXES, default="numbers")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    readers = {
        "pyarrow: read and encode": with_pyarrow,
        "microclust: read and number the keys": to_numbered_keys,
        "microclust: all the way to a Graph": to_graph,
    }
    best = dict.fromkeys(readers, float("inf"))
    key_counts = set()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        write_edges(path, arguments.edges, arguments.vertices, PREFIXES[arguments.keys])
        print(f"{arguments.edges:,} edges, {path.stat().st_size / 1e6:.0f} MB")
        for _ in range(arguments.repeats):
            for name, read in readers.items():
                start = time.perf_counter()
                key_counts.add(read(path))
                best[name] = min(best[name], time.perf_counter() - start)
    assert len(key_counts) == 1, f"The readers found different numbers of keys: {key_counts}"
    baseline = next(iter(best.values()))
    for name, seconds in best.items():
        print(f"{name:<40}{seconds:6.2f} s{seconds / baseline:6.2f}x")


if __name__ == "__main__":
    main()
