"""The options of `microclust cluster`."""

import math
import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from microclust_core.data.errors import InputError
from microclust_core.data.settings import MEASURES

_METHOD, _LIMITS, _RECORDS = "Clustering", "Limits", "Records"
_EDGES, _VECTORS = "Weights, direction and sides", "Vectors"


class OutputFormat(StrEnum):
    table = "table"
    jsonl = "jsonl"
    csv = "csv"
    parquet = "parquet"
    xlsx = "xlsx"
    graphml = "graphml"
    gexf = "gexf"


class Directions(StrEnum):
    out = "out"
    inward = "in"
    both = "both"


_SIGNALS = "Several signals"


def _option(panel: str, metavar: str | None, help: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel, **details)


def _limit(help: str) -> Any:
    return _option(_LIMITS, "N", help, show_default="grows with the graph")


File = Annotated[
    str | None,
    typer.Argument(
        metavar="FILE", help="A file of edges, records or vectors, or - for standard input."
    ),
]
Format = Annotated[
    OutputFormat,
    _option(
        "Results",
        "FORMAT",
        "table, jsonl or csv. With --out, also parquet, xlsx, graphml or gexf.",
        case_sensitive=False,
    ),
]
Out = Annotated[
    Path | None,
    _option("Results", "DIR", "Write clusters, memberships and polished edges into this folder."),
]
Report = Annotated[
    Path | None,
    _option("Results", "FILE.html", "Write a page to explore the clusters in a browser."),
]
Top = Annotated[
    int | None,
    _option(
        "Results",
        "N",
        "How many clusters the table shows; 0 is all.",
        min=0,
        show_default="10 on a terminal, else all",
    ),
]
Display = Annotated[
    str | None,
    _option(
        "Results", "COLUMN", "Names or titles to show, from --nodes, or the records or vectors."
    ),
]
Nodes = Annotated[str | None, _option("Results", "FILE", "A table with a row for each vertex.")]
Key = Annotated[
    str | None,
    _option("Results", "COLUMN", "What identifies a row of --nodes, a record or a vector."),
]
Describe = Annotated[
    list[str] | None,
    _option(
        "Results", "COLUMN", "Title the clusters by this column of --nodes. It may be repeated."
    ),
]
Titles = Annotated[
    bool,
    _option(
        "Results",
        None,
        "Title the clusters by the partners or items that their members share.",
        "--titles",
    ),
]

Measure = Annotated[str, _option(_METHOD, "NAME", f"{', '.join(MEASURES)}.")]
Threshold = Annotated[
    str, _option(_METHOD, "NUMBER", "How alike two neighbourhoods must be for an edge, or auto.")
]
MinCommon = Annotated[
    int | None,
    _option(_METHOD, "N", "How many vertices two neighbourhoods must share.", show_default="auto"),
]
MinSize = Annotated[int, _option(_METHOD, "N", "The fewest members of a cluster.")]
MaxRounds = Annotated[int, _option(_METHOD, "N", "The most rounds of polishing.")]
Consolidate = Annotated[
    bool,
    _option(
        _METHOD,
        None,
        "Drop near copies and chance cliques, and correct the others.",
        "--consolidate/--no-consolidate",
    ),
]
MaxDegree = Annotated[int | None, _option(_METHOD, "N", "Leave out hubs with more neighbours.")]
MaxSize = Annotated[int | None, _option(_METHOD, "N", "Split a cluster with more members.")]
Levels = Annotated[
    bool, _option(_METHOD, None, "Add coarser groups above the clusters.", "--levels")
]
Method = Annotated[
    int | None,
    _option(
        _METHOD, "1|2|3", "Repeat a result of version 0.1.0 (1) or 0.2.0 (2).", show_default="3"
    ),
]
Peers = Annotated[
    bool, _option(_METHOD, None, "Also write peers, likely links and confidence.", "--peers")
]

MaxEdges = Annotated[int | None, _limit("Refuse a polished graph with more edges.")]
MaxCliques = Annotated[int | None, _limit("Refuse to list more cliques.")]
MaxSteps = Annotated[int | None, _limit("Refuse a longer search.")]
Threads = Annotated[int | None, _option(_LIMITS, "N", "Threads to use.", show_default="all cores")]
Scheduler = Annotated[
    str | None, _option(_LIMITS, "ADDRESS", "Send long searches to this Dask scheduler.")
]
Shards = Annotated[
    str | None,
    _option(_LIMITS, "N|auto", "Keep Parquet edges on the Dask workers, in this many parts."),
]

Weighted = Annotated[bool, _option(_EDGES, None, "Let the edges' weights count.", "--weighted")]
Distance = Annotated[
    str | None, _option(_EDGES, "COLUMN", "A column in which less is closer, in place of a weight.")
]
Signal = Annotated[
    list[str] | None,
    _option(
        _SIGNALS,
        "NAME=FILE",
        "In place of FILE: edges, or pairs of a vertex and an item. It may be repeated.",
    ),
]
Importance = Annotated[
    list[str] | None,
    _option(
        _SIGNALS, "NAME=NUMBER", "How much a signal counts. The best has 1.", show_default="chosen"
    ),
]
Supporting = Annotated[
    list[str] | None, _option(_SIGNALS, "NAME", "A signal that strengthens ties, but makes none.")
]
Count = Annotated[bool, _option(_EDGES, None, "Weigh a pair by its number of rows.", "--count")]
Unit = Annotated[
    str | None, _option(_EDGES, "COLUMN", "The column that names the unit of each weight.")
]
Direction = Annotated[
    Directions | None,
    _option(_EDGES, "out|in", "Compare vertices by their targets, or by their sources."),
]
TwoSided = Annotated[
    bool, _option(_EDGES, None, "Cluster records together with their items.", "--two-sided")
]

Vectors = Annotated[
    bool, _option(_VECTORS, None, "Cluster vectors, such as embeddings.", "--vectors")
]
VectorColumn = Annotated[
    str | None, _option(_VECTORS, "COLUMN", "The column that holds the vectors.")
]
Metric = Annotated[
    str | None, _option(_VECTORS, "NAME", "cosine, euclidean or haversine.", show_default="cosine")
]
Neighbours = Annotated[
    int | None,
    _option(_VECTORS, "N", "The most neighbours that a vector chooses.", show_default="30"),
]
Exact = Annotated[
    bool | None,
    _option(
        _VECTORS,
        None,
        "Compare all pairs, or search an index.",
        "--exact/--no-exact",
        show_default="exact up to 100,000",
    ),
]

Records = Annotated[
    bool, _option(_RECORDS, None, "Cluster sets of items, such as baskets or texts.", "--records")
]
RecordForm = Annotated[
    str | None,
    _option(_RECORDS, "FORM", "What a row holds: baskets, pairs or text.", show_default="detected"),
]
Items = Annotated[
    list[str] | None,
    _option(_RECORDS, "COLUMN", "The column of items or text. If repeated, each is a signal."),
]
RecordMeasure = Annotated[
    str | None, _option(_RECORDS, "NAME", "How records are compared.", show_default="jaccard")
]
RecordThreshold = Annotated[
    float | None,
    _option(_RECORDS, "NUMBER", "How alike two records must be for an edge.", show_default="0.2"),
]
RecordMinCommon = Annotated[
    int | None, _option(_RECORDS, "N", "How many items two records must share.", show_default="1")
]
MinFrequency = Annotated[
    str | None,
    _option(_RECORDS, "N|SHARE", "Ignore items in fewer records: a count, or a share such as 1%."),
]
MaxFrequency = Annotated[str | None, _option(_RECORDS, "N|SHARE", "Ignore items in more records.")]


def parse_threshold(text: str) -> Any:
    if text.lower() == "auto":
        return "auto"
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--threshold takes auto or a number such as 0.2, not {text!r}.") from None


def parse_frequency(flag: str, text: str | None) -> int | float | None:
    """``10`` is a count of records; ``0.01`` and ``1%`` are a share of them."""
    if text is None:
        return None
    if text.isdecimal():
        return int(text)
    match = re.fullmatch(r"(\d*\.?\d+) ?(%?)", text)
    # Dividing by 100 would not always give the decimal that was typed.
    share = float(match[1] + ("e-2" if match[2] else "")) if match else math.inf
    if share > 1:
        raise InputError(
            f"{flag} takes a count such as 10, or a share such as 0.01 or 1%, not {text!r}."
        )
    return share


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
