"""The explorer's routes in Airflow's API server."""

from collections.abc import Iterable

from airflow.api_fastapi.core_api.security import requires_access_dag
from fastapi import Depends, FastAPI, Request
from fastapi.responses import HTMLResponse
from starlette.exceptions import HTTPException

from microclust_airflow.explorer.dag_jobs import jobs_of_dag
from microclust_airflow.explorer.link import query_for
from microclust_core.data.errors import MicroclustError
from microclust_core.explorer.page import render_message, render_waiting

# A plugin's routes are open to anyone by default. This guard holds for all that are added here,
# and FastAPI's own pages, which it would not cover, are turned off.
app = FastAPI(dependencies=[Depends(requires_access_dag(method="GET"))], openapi_url=None)

# A browser that has waited this long is told why, and asks again. Other clients go on waiting.
_BROWSER_SECONDS = 3

_REFUSALS = {
    401: ("Not logged in", "Log in to Airflow, then open this page again."),
    403: ("No access", "Seeing these clusters needs a valid login with read access to the DAG."),
}


@app.get("/dags/{dag_id}")
def explorer(
    request: Request,
    dag_id: str,
    job: str | None = None,
    conn_id: str | None = None,
    partition: str | None = None,
) -> HTMLResponse:
    published = jobs_of_dag(dag_id)
    if published is None:
        return _message(404, "No such DAG", f"Airflow has no DAG {dag_id!r}.")
    if not published:
        reason = (
            f"The DAG {dag_id!r} has no microclust publish task, or its job is not known yet: "
            "a job that is a template, or whose file has a fault, shows after it has published."
        )
        return _message(404, "No clusters here", reason)
    chosen = [s for s in published if job in (None, s.job) and conn_id in (None, s.conn_id)]
    if len(chosen) != 1:
        links = [(f"{s.job} ({s.conn_id})", query_for(*s)) for s in published]
        if chosen:
            return _message(200, "Choose a job", "This DAG publishes several.", links)
        return _message(404, "No such job", "This DAG publishes only these.", links)

    # NumPy and the driver load here, in a worker thread, and not while the server's loop waits.
    from microclust_airflow.explorer.pages import page_of
    from microclust_core.store.reading.partitions import NoSuchPartitionError
    from microclust_core.store.serving.history import NothingPublishedError

    in_browser = "text/html" in request.headers.get("accept", "")
    try:
        page = page_of(chosen[0], partition, _BROWSER_SECONDS if in_browser else None)
    except NothingPublishedError as error:
        return _message(404, "No clusters yet", str(error))
    except NoSuchPartitionError as error:
        return _message(404, "No such partition", str(error))
    except MicroclustError as error:
        return _message(503, "The clusters cannot be read", str(error))
    return _answer(200, page) if page else _answer(202, render_waiting())


@app.exception_handler(HTTPException)
def _refusal(_: Request, error: HTTPException) -> HTMLResponse:
    title, message = _REFUSALS.get(error.status_code, ("Nothing here", error.detail))
    return _message(error.status_code, title, message)


def _message(
    status: int, title: str, message: str, links: Iterable[tuple[str, str]] = ()
) -> HTMLResponse:
    return _answer(status, render_message(title, message, links))


def _answer(status: int, page: str) -> HTMLResponse:
    headers = {"Cache-Control": "no-store", "Content-Security-Policy": "frame-ancestors 'self'"}
    return HTMLResponse(page, status, headers)
