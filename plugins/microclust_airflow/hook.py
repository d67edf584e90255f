"""Ask the query library from a task of your own."""

from collections.abc import Iterable, Mapping
from typing import Any

from airflow.sdk import BaseHook, get_current_context

from microclust_airflow.assets import bookmarks_in, triggering_runs
from microclust_airflow.connection import DEFAULT_CONN_ID, open_database
from microclust_airflow.faults import hopeless_faults_fail


class MicroClusterHook(BaseHook):
    """Reads what a job has published, through a connection of the standard `neo4j` type.

    In a DAG run that the job's asset set off, it never reads a state from before that event.

    :param bookmarks: For the same in any other task, those in the output of the publish task.
    """

    def __init__(
        self, neo4j_conn_id: str = DEFAULT_CONN_ID, *, bookmarks: Iterable[str] = ()
    ) -> None:
        super().__init__()
        self.neo4j_conn_id = neo4j_conn_id
        self._bookmarks = [bookmarks] if isinstance(bookmarks, str) else list(bookmarks)

    def query(self, name: str, /, *, job: str, **parameters: Any) -> list[dict[str, Any]]:
        """The rows of `microclust query NAME --job JOB --param k=v`, for a job by its name.

        A key of several values may also be a list or a mapping, and `partition` names partitions.
        """
        from microclust_core.store.jobs import open_job
        from microclust_core.store.serving.queries import find_query
        from microclust_core.store.serving.questions import answer, question_of

        bookmarks = self._bookmarks + bookmarks_in(
            triggering_runs(_context(), job, self.neo4j_conn_id)
        )
        with hopeless_faults_fail(), open_database(self.neo4j_conn_id) as database:
            query, store = find_query(name), open_job(database.after(bookmarks), job)
            return answer(question_of(store, query, parameters))


def _context() -> Mapping[str, Any]:
    try:
        return get_current_context()
    except RuntimeError:  # There is no task.
        return {}
