"""The Airflow provider.

Names load on first use: Airflow imports this package while it is still importing itself.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from microclust_airflow.assets import clusters_asset
    from microclust_airflow.digest import MicroClusterDigestOperator
    from microclust_airflow.factory import job_dag, job_dags
    from microclust_airflow.hook import MicroClusterHook
    from microclust_airflow.operators import (
        MicroClusterCheckOperator,
        MicroClusterCleanUpOperator,
        MicroClusterClusterOperator,
        MicroClusterExtractOperator,
        MicroClusterPublishOperator,
    )
    from microclust_airflow.task_group import MicroClusterTaskGroup

__all__ = [
    "MicroClusterCheckOperator",
    "MicroClusterCleanUpOperator",
    "MicroClusterClusterOperator",
    "MicroClusterDigestOperator",
    "MicroClusterExtractOperator",
    "MicroClusterHook",
    "MicroClusterPublishOperator",
    "MicroClusterTaskGroup",
    "clusters_asset",
    "job_dag",
    "job_dags",
]

_HOMES = {name: "operators" for name in __all__ if name.endswith("Operator")} | {
    "MicroClusterDigestOperator": "digest",
    "MicroClusterHook": "hook",
    "MicroClusterTaskGroup": "task_group",
    "clusters_asset": "assets",
    "job_dag": "factory",
    "job_dags": "factory",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
