"""The arrays in which the page looks up peers, likely links and exposure. It ranks nothing."""

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from microclust_core.analysis.answers import exposures
from microclust_core.analysis.rankings import RANKINGS, Rankings
from microclust_core.analysis.stored_places import with_stored_places
from microclust_core.data.arrays import Flags
from microclust_core.data.results.rankings import PARTS
from microclust_core.data.results.result import Result
from microclust_core.data.tables import Table, objects


def packed_answers(
    result: Result, answered: Flags, *, is_published: bool
) -> tuple[list[str], dict[str, Any]]:
    """The texts of the signals' reasons, and the arrays, for the `answered` vertices."""
    vertices, count = np.flatnonzero(answered), len(answered)
    tables: dict[str, Table] = {
        k: own for k, own in result.tables.items() if k in RANKINGS and own.row_count
    }
    if lacking := [kind for kind in RANKINGS if kind not in tables]:
        placed = with_stored_places(result) if is_published else result
        tables |= Rankings(placed).first(lacking, vertices)
    texts, arrays = dict[str, int](), dict[str, Any](answered=answered)
    for kind, table in tables.items():
        table = table.take(answered[table["node"]])
        table = table.take(np.lexsort((table["rank"], table["node"])))
        signals = table.get("signals", ())
        numbers, own = pd.factorize(objects(chain.from_iterable(signals)))
        places = np.array([texts.setdefault(text, len(texts)) for text in own], np.int64)
        columns = {
            "Counts": np.bincount(table["node"], minlength=count),
            "Others": table["other"],
            "Parts": np.rint(table["score"] * PARTS),
            "ViaCounts": (table["via"] >= 0).sum(axis=1),
            "Via": table["via"][table["via"] >= 0],
            "SignalCounts": np.fromiter(map(len, signals), np.int64),
            "Signals": places[numbers],
            **{name.title(): table[name] for name in table.keys() & {"shared", "linked"}},
        }
        if "decision" in table:
            columns["Decided"] = table["decision"].astype(np.bool_)
        arrays |= {kind + name: columns[name] for name in sorted(columns)}
    exposed = exposures(result, vertices)
    return list(texts), arrays | {
        "exposureCounts": np.bincount(exposed["node"], minlength=count),
        "exposureClusters": exposed["cluster"],
        "exposurePartners": exposed["partners"],
        "partnerCounts": result.graph.rows.lengths() * answered,
    }
