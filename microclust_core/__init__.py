"""Small overlapping clusters by graph polishing and maximal clique enumeration.

Names load on first use, so that importing the package costs nothing until it is needed.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from microclust_core.model import joining as _joining
from microclust_core.model import placing as _placing
from microclust_core.model import presenting as _presenting

if TYPE_CHECKING:
    from microclust_core.engine.api import cluster, maximal_cliques, polish
    from microclust_core.engine.evaluation import average_f1, planted_graph
    from microclust_core.model.cluster import Cluster
    from microclust_core.model.clustering import Candidate, Clustering, PolishedGraph
    from microclust_core.model.errors import (
        CheckError,
        InputError,
        LimitError,
        MicroclustError,
        StoreError,
    )
    from microclust_core.model.graph import Graph
    from microclust_core.model.profile import Trait
    from microclust_core.model.run import Run
    from microclust_core.model.settings import Settings
    from microclust_core.refresh import refresh

__all__ = [
    "Candidate",
    "CheckError",
    "Cluster",
    "Clustering",
    "Graph",
    "InputError",
    "LimitError",
    "MicroclustError",
    "PolishedGraph",
    "Run",
    "Settings",
    "StoreError",
    "Trait",
    "average_f1",
    "cluster",
    "maximal_cliques",
    "planted_graph",
    "polish",
    "refresh",
]

_HOMES = {
    "CheckError": "model.errors",
    "Candidate": "model.clustering",
    "Cluster": "model.cluster",
    "Clustering": "model.clustering",
    "Graph": "model.graph",
    "InputError": "model.errors",
    "LimitError": "model.errors",
    "MicroclustError": "model.errors",
    "PolishedGraph": "model.clustering",
    "Run": "model.run",
    "Settings": "model.settings",
    "StoreError": "model.errors",
    "Trait": "model.profile",
    "average_f1": "engine.evaluation",
    "cluster": "engine.api",
    "maximal_cliques": "engine.api",
    "planted_graph": "engine.evaluation",
    "polish": "engine.api",
}


def _load_joiner() -> _joining.Joiner:
    from microclust_core.engine import similarity

    return similarity


def _load_placer() -> _placing.Placer:
    from microclust_core.engine import pipeline

    return pipeline


_joining.load_joiner, _placing.load_placer = _load_joiner, _load_placer
_presenting.load_population_of = lambda: import_module(f"{__name__}.profiling").population_of
_presenting.load_parquet_parts = lambda: import_module(f"{__name__}.files.parquet_parts").parts_in
_presenting.load_folder_writer = lambda: import_module(f"{__name__}.files.writing.folder").export
_presenting.load_exporter = lambda: import_module(f"{__name__}.files.writing.networks").export


def __getattr__(name: str) -> Any:
    if name == "refresh":
        return import_module(f"{__name__}.refresh")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
