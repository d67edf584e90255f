"""A place for every vertex of a published result, of which Neo4j may hold all, some or none."""

from dataclasses import replace
from typing import Any

import numpy as np

from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.result import CLUSTER, Result


def with_stored_places(result: Result) -> Result:
    """What is stored counts. The rest is what the engine finds around the stored clusters."""
    from microclust_core.engine.pipeline import with_places

    count, stored, tables = len(result.span(CLUSTER)), result.placements, result.tables
    # A cluster whose members have all been deleted since is nobody's place.
    rows = np.flatnonzero(result.at(CLUSTER).members().rows.lengths())
    settings = replace(result.method.settings, levels=None)
    method = result.method._replace(settings=settings)
    fresh = with_places(replace(result.take(rows), method=method))
    has_homes, found = "near" in tables or "labels" in tables, fresh.placements
    assert found
    assert stored
    # A member that has lost all its edges since stays in its largest cluster.
    members = fresh.at(CLUSTER).members().rows
    vertices, first = np.unique(members.items, return_index=True)
    is_cut_off = found.home[vertices] == NO_PLACE
    found.home[vertices[is_cut_off]] = members.owners()[first[is_cut_off]]
    found.is_member[vertices] = True
    if count == result.row_count and not has_homes:
        return fresh
    home = np.append(rows, np.full(fresh.row_count + 1, NO_PLACE))[found.home]
    is_open = stored.is_member | ((stored.home == NO_PLACE) & (not has_homes))
    home = np.where(is_open, home, stored.home)
    if "labels" in tables:
        home[tables["labels"]["node"]] = tables["labels"]["cluster"]
    evidence: Any = {
        name: np.where(stored.ties > 0, getattr(stored, name), getattr(found, name))
        for name in ("strength", "ties", "via")
    }
    return replace(result, placements=stored._replace(home=home, **evidence))
