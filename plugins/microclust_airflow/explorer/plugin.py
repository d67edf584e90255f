"""Register the tab. Every Airflow process loads this module, so it imports next to nothing."""

from typing import TYPE_CHECKING

from airflow.plugins_manager import AirflowPlugin

from microclust_airflow.explorer import PREFIX, TAB

if TYPE_CHECKING:
    from starlette.types import Receive, Scope, Send


class LazyRoutes:
    """An ASGI application that only an API server ever comes to import."""

    async def __call__(self, scope: "Scope", receive: "Receive", send: "Send") -> None:
        from microclust_airflow.explorer.routes import app

        await app(scope, receive, send)


class ExplorerPlugin(AirflowPlugin):
    name = "microclust"
    fastapi_apps = [  # noqa: RUF012
        {"name": "microclust explorer", "app": LazyRoutes(), "url_prefix": f"/{PREFIX}"}
    ]
    external_views = [  # noqa: RUF012
        {
            "name": "Clusters",
            "destination": "dag",
            "url_route": TAB,
            # Relative, so that it follows the UI under any base URL.
            "href": f"{PREFIX}/dags/{{DAG_ID}}",
        }
    ]
