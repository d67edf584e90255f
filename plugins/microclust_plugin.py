"""Register the plugin from a mounted plugins/ folder, unless an installed wheel does so.

Airflow reports a plugin that is registered twice as an import error.
"""

from importlib.metadata import entry_points

if not entry_points(group="airflow.plugins", name="microclust"):
    from microclust_airflow.explorer.plugin import ExplorerPlugin  # noqa: F401
