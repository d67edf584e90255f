"""The parts of a plan as the parameters that the statements in cypher/publish take."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Key
from microclust_core.model.plan import Edit, Group, Plan, PolishedEdges
from microclust_core.model.run import Run


class Part(NamedTuple):
    """One partition's plan. `handles` locates every key that it links to."""

    run: Run
    plan: Plan
    handles: Mapping[Key, str]


def cluster_row(part: Part, cluster_id: str, group: Group) -> dict[str, Any]:
    own = {name: getattr(group, name) for name in ("name", "density", "members", "ties", "level")}
    lists = {name: getattr(group, name) or None for name in ("items", "partners", "guests")}
    handles = list(map(part.handles.get, group.members)) if group.level is None else []
    own["account"] = dict(group.account)
    return own | lists | {"id": cluster_id, "handles": handles, "partition": part.run.partition}


def edit_row(part: Part, edit: Edit) -> dict[str, Any]:
    ties = dict(zip(edit.group.members, edit.group.ties, strict=False))
    return cluster_row(part, edit.id, edit.group) | {
        "handles": [part.handles.get(key) if key in edit.link else None for key in ties],
        "kept": {str(key): tie for key, tie in ties.items() if key not in edit.link},
    }


def place_row(
    part: Part, cluster_id: str, group: Group, renear: Collection[Key | None] | None = None
) -> dict[str, Any]:
    """Without `renear`, all its near nodes are new."""
    new = [near for near in group.near if renear is None or near.key in renear]
    return {
        "id": cluster_id,
        "parent": group.parent,
        "near": [[part.handles.get(near.key), *near] for near in new],
        "kept": {str(each.key): True for each in group.near if each.key not in renear}
        if renear
        else None,
    }


def polished_columns(pieces: list[tuple[Part, PolishedEdges]]) -> dict[str, list[Any]]:
    names = ("keys", "handles", "partitionOf", "starts", "ends", "observed")
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for part, edges in pieces:
        places, distinct = pd.factorize(np.concatenate([edges.smaller, edges.larger]))
        keys, places = distinct.tolist(), (places + len(columns["keys"])).tolist()
        columns["keys"] += keys
        columns["handles"] += map(part.handles.get, keys)
        columns["partitionOf"] += [part.run.partition] * len(keys)
        columns["starts"] += places[: edges.edge_count]
        columns["ends"] += places[edges.edge_count :]
        columns["observed"] += edges.observed.tolist()
    return columns
