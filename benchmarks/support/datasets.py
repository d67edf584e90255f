"""The real data, from the folder that MICROCLUST_DATA names."""

import csv
import gzip
import hashlib
import json
import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import microclust_core as mc

FOLDER = Path(os.environ.get("MICROCLUST_DATA", Path(__file__).parents[3] / "shared" / "data"))
LABELLED = ("nyse", "airports", "cora", "school", "lastfm", "coinvested", "companies")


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


def labels(name, graph):
    """By key, for those of the graph's vertices that have one."""
    read = {"dtype": str, "keep_default_na": False, "index_col": 0}
    if name == "companies":
        known = pd.read_csv(FOLDER / name / "companies.csv", **read)["sector"]
    else:
        known = pd.read_csv(FOLDER / "labelled" / f"{name}.labels.tsv.gz", sep="\t", **read)[
            "label"
        ]
    return known[(known != "") & known.index.isin(graph.keys)]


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


def weighted_edges(name):
    """Sources, targets and weights."""
    path = FOLDER / "graphs" / f"{name}.weighted.tsv.gz"
    table = pd.read_csv(path, sep="\t", keep_default_na=False)
    return table["source"], table["target"], table["weight"].to_numpy()


def embedded(texts):
    """By all-MiniLM-L6-v2. This needs onnxruntime, tokenizers and huggingface_hub, once."""
    digest = hashlib.sha256(json.dumps(texts).encode()).hexdigest()[:16]
    kept = Path(tempfile.gettempdir()) / f"microclust-embeddings-{digest}.npy"
    if not kept.exists():
        np.save(kept, list(map(_embedder(), texts)))
    return np.load(kept)


def _embedder():
    from huggingface_hub import hf_hub_download
    from onnxruntime import InferenceSession
    from tokenizers import Tokenizer

    fetch = partial(hf_hub_download, "Xenova/all-MiniLM-L6-v2")
    tokenizer = Tokenizer.from_file(fetch("tokenizer.json"))
    model = InferenceSession(fetch("onnx/model.onnx"))
    tokenizer.no_padding()

    def embed(text):
        ids = np.array([tokenizer.encode(text).ids])
        inputs = {"input_ids": ids, "attention_mask": ids * 0 + 1, "token_type_ids": ids * 0}
        return model.run(None, inputs)[0][0].mean(axis=0)

    return embed
