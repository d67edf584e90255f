"""The real data, from the folder that MICROCLUST_DATA names."""

import csv
import gzip
import json
import os
from pathlib import Path

import pandas as pd

import microclust_core as mc

FOLDER = Path(os.environ.get("MICROCLUST_DATA", Path(__file__).parents[2] / "shared" / "data"))


def edge_file(name):
    if name == "companies":
        return FOLDER / "companies" / "shared-directors.csv"
    found = list(FOLDER.glob(f"*/{name}.edges.tsv.gz"))
    if not found:
        raise SystemExit(
            f"No graph {name!r} in {FOLDER}. Set MICROCLUST_DATA to the data's folder."
        )
    return found[0]


def graph(name):
    path = edge_file(name)
    separator = "," if path.suffix == ".csv" else "\t"
    table = pd.read_csv(path, sep=separator, dtype=str, keep_default_na=False)
    return mc.Graph.from_edges(table.iloc[:, 0], table.iloc[:, 1])


def groups(name):
    with gzip.open(FOLDER / "graphs" / f"{name}.groups.txt.gz", "rt") as file:
        return [line.split() for line in file]


def expected_rows():
    with (FOLDER / "expected.tsv").open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def reuters():
    with gzip.open(FOLDER / "records" / "reuters.jsonl.gz", "rt") as file:
        return [json.loads(line) for line in file]


def retail():
    with gzip.open(FOLDER / "records" / "retail.txt.gz", "rt") as file:
        return [line.split() for line in file]
