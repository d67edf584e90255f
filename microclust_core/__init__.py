"""Small overlapping clusters by graph polishing and maximal clique enumeration.

Names load on first use, so that importing the package costs nothing until it is needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from microclust_core.analysis.explaining import Explanation as Explanation
    from microclust_core.api.accuracy import average_f1 as average_f1
    from microclust_core.api.clustering import Clustering as Clustering
    from microclust_core.api.functions import cluster as cluster
    from microclust_core.api.functions import maximal_cliques as maximal_cliques
    from microclust_core.api.functions import polish as polish
    from microclust_core.api.graph import Graph as Graph
    from microclust_core.api.graph import PolishedGraph as PolishedGraph
    from microclust_core.api.jobs import published as published
    from microclust_core.api.planted_graphs import planted_graph as planted_graph
    from microclust_core.data.errors import CheckError as CheckError
    from microclust_core.data.errors import InputError as InputError
    from microclust_core.data.errors import LimitError as LimitError
    from microclust_core.data.errors import MicroclustError as MicroclustError
    from microclust_core.data.errors import StoreError as StoreError
    from microclust_core.data.results.cluster import Cluster as Cluster
    from microclust_core.data.results.method import Candidate as Candidate
    from microclust_core.data.results.profile import Trait as Trait
    from microclust_core.data.runs.run import Run as Run
    from microclust_core.data.settings import Settings as Settings
    from microclust_core.refresh import refresh as refresh

_NAMES = {
    "analysis.explaining": ("Explanation",),
    "api.accuracy": ("average_f1",),
    "api.clustering": ("Clustering",),
    "api.functions": ("cluster", "maximal_cliques", "polish"),
    "api.graph": ("Graph", "PolishedGraph"),
    "api.jobs": ("published",),
    "api.planted_graphs": ("planted_graph",),
    "data.errors": ("CheckError", "InputError", "LimitError", "MicroclustError", "StoreError"),
    "data.results.cluster": ("Cluster",),
    "data.results.method": ("Candidate",),
    "data.results.profile": ("Trait",),
    "data.runs.run": ("Run",),
    "data.settings": ("Settings",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

__all__ = [*sorted(_HOMES), "refresh"]


def __getattr__(name: str) -> Any:
    if name == "refresh":
        return import_module(f"{__name__}.refresh")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
