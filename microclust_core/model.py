"""Opens what versions 0.1.0 and 0.2.0 pickled. A pickle names its classes by their modules.

All of those were in the package `model`. This one module answers to each of their names.
"""

import sys
from dataclasses import replace
from importlib import import_module
from typing import Any

from microclust_core.api import clustering, clusters, graph
from microclust_core.data.arrays import no_rows
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.method import Method
from microclust_core.data.results.profile import Profile
from microclust_core.data.results.result import CLUSTER, result_of
from microclust_core.data.settings import Settings

_MODULES = {
    "arrays": "data.arrays",
    "cliques": "api.cliques",
    "cluster": "data.results.memberships",
    "clustering": "data.results.method",
    "clusters": "data.results.cluster",
    "drawings": "explorer.drawings",
    "errors": "data.errors",
    "graph": "data.graphs.graph",
    "profile": "data.results.profile",
    "records": "data.graphs.records",
    "run": "data.runs.run",
    "settings": "data.settings",
    "spread": "data.graphs.storage",
}
"""With where to look for a class that has only moved."""
sys.modules.update({f"{__name__}.{name}": sys.modules[__name__] for name in _MODULES})
Account = Profile


def __getattr__(name: str) -> Any:
    for home in (import_module(f"microclust_core.{each}") for each in _MODULES.values()):
        if name[0].isupper() and hasattr(home, name):
            return getattr(home, name)
    raise AttributeError(name)


def _become(old: object, new: object) -> None:
    old.__class__ = type(new)
    vars(old).update(vars(new))


class Graph:
    def __setstate__(self, state: dict[str, Any]) -> None:
        partners, weights = state.get("_partners"), state.get("_weights")
        rows, of_vectors = partners or state["_adjacency"], bool(state.get("_of_vectors"))
        kinds = bool(partners), state.get("_is_item"), of_vectors, state.get("_records")
        data = GraphData(state["keys"], rows, weights, *kinds)
        if "settings" not in state:
            return _become(self, graph.Graph(data))
        method = Method(state["settings"], state["status"], state["edges_by_round"])
        nobody = Memberships(no_rows(0), rows.starts[:0].astype("uint32"))
        return _become(self, graph.PolishedGraph(result_of(data, method, nobody, rows)))


PolishedGraph = Graph


class Clusters(clusters.Clusters):
    def __setstate__(self, state: dict[str, Any]) -> None:
        found = state.get("_memberships") or Memberships(state["_members"], state["_ties"].items)
        alone = GraphData(state["_keys"], no_rows(len(state["_keys"])))
        result = result_of(alone, Method(Settings(), "converged", ()), found)
        result = replace(result, profiles=state.get("_accounts", ()))
        _become(self, clusters.Clusters(result, CLUSTER))


class Clustering:
    def __setstate__(self, state: dict[str, Any]) -> None:
        polished, found, source = state["polished"], state["clusters"]._result, state["source"]
        ending = polished.status, polished.edges_by_round
        method = Method(polished.settings, *ending, state["candidates"])
        result = replace(found, graph=source._data, method=method, polished=polished._data.rows)
        if not (population := state.get("_population")):
            return _become(self, clustering.Clustering(result))
        new = clustering.Clustering(result.describing({}, vars(population).pop("displays")))
        new._population = population
        return _become(self, new)
