"""The arrays in which the page looks up peers, likely links, exposure and confidence."""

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
    result: Result, answered: Flags, *, is_published: bool, with_items: bool
) -> tuple[list[str], dict[str, Any]]:
    """The texts of the signals' reasons, and the arrays, for the `answered` vertices.

    What a job has not stored is worked out here, as `mc.published` does it.
    """
    vertices, count = np.flatnonzero(answered), len(answered)
    tables: dict[str, Table] = {
        k: own for k, own in result.tables.items() if k in RANKINGS and own.row_count
    }
    lacking = [kind for kind in RANKINGS if kind not in tables]
    sure = result
    if lacking or result.memberships.confidence is None:
        rankings = Rankings(with_stored_places(result) if is_published else result)
        tables |= rankings.first(lacking, vertices) if lacking else {}
        sure = rankings.with_confidence()
    texts = dict[str, int]()
    arrays = {"answered": answered} | _confidence(result, sure, with_items)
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


def _confidence(result: Result, sure: Result, with_items: bool) -> dict[str, Any]:
    """In per cent, from `sure`, which may lack the clusters whose members have all been deleted."""
    (rows, *_), known = result.linked(with_items), sure.linked(with_items).confidence
    assert sure.placements
    assert known is not None
    of_members = np.zeros(len(rows.items))
    alive = result.linked(False).rows.lengths()[rows.owners()] > 0
    of_members[alive if len(known) < len(alive) else slice(None)] = known
    return {
        "memberPercent": np.rint(100 * of_members),
        "nearPercent": np.rint(100 * np.asarray(sure.placements.confidence)),
    }
