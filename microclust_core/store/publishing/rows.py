"""The parts of a plan as the parameters that the statements in cypher/publish take."""

from collections.abc import Collection, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Counts, Key, Rows, starts_of
from microclust_core.model.plan import Edit, Group, Plan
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


class NewEdges:
    """The polished edges that several parts add, with each node numbered once."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._nodes: dict[str, list[Any]] = {"keys": [], "handles": [], "partitionOf": []}
        pairs, flags = [np.empty((0, 2), np.int64)], [np.empty(0, np.bool_)]
        for part in parts:
            if (edges := part.plan.polished_to_add).edge_count:
                places, distinct = pd.factorize(np.concatenate([edges.smaller, edges.larger]))
                pairs.append(places.reshape(2, -1).T + len(self._nodes["keys"]))
                flags.append(edges.observed)
                self._nodes["keys"] += (keys := distinct.tolist())
                self._nodes["handles"] += map(part.handles.get, keys)
                self._nodes["partitionOf"] += [part.run.partition] * len(keys)
        self._pairs, self._observed = np.concatenate(pairs), np.concatenate(flags)

    def touched(self) -> Rows:
        """Tenants may share an item, so nodes are told apart by their element ids."""
        nodes = pd.factorize(np.array(self._nodes["handles"], object))[0].astype(np.uint32)
        return Rows(np.arange(len(self._pairs) + 1) * 2, nodes[self._pairs].ravel())

    def columns(self, which: Counts) -> dict[str, list[Any]]:
        used, places = np.unique(self._pairs[which].ravel(), return_inverse=True)
        picked = used.tolist()
        nodes = {name: list(map(all_.__getitem__, picked)) for name, all_ in self._nodes.items()}
        ends = {"starts": places[::2].tolist(), "ends": places[1::2].tolist()}
        return nodes | ends | {"observed": self._observed[which].tolist()}


def touched_by(handles: Sequence[Sequence[str | None]]) -> Rows:
    """The nodes of each list, numbered. An empty list gets one of its own."""
    lists = [some or [str(at)] for at, some in enumerate(handles)]
    nodes = pd.factorize(np.array(list(chain[Any](*lists)), object), use_na_sentinel=False)[0]
    return Rows(starts_of(np.array(list(map(len, lists)))), nodes.astype(np.uint32))
