"""A task that tells people what has happened to the companies that they watch."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseOperator

from microclust_airflow.assets import bookmarks_in, name_of, triggering_runs
from microclust_airflow.connection import DEFAULT_CONN_ID, open_database
from microclust_airflow.faults import hopeless_faults_fail

if TYPE_CHECKING:
    from airflow.sdk import Context


class MicroClusterDigestOperator(BaseOperator):
    """Write a digest for a watchlist, return it, and send it if it has news.

    :param job: The job's name, or a `Path` to its file.
    :param watchlist: Keys, as a list or with commas between them.
    :param notifier: Any Airflow notifier, or several. Their templates have ``{{ digest }}``.
    :param since: A run's id or a time. By default the runs that triggered this one, or the last.
    :param partition: The tenants to look in, if a key is in several.
    """

    template_fields = ("job", "watchlist", "since", "partition", "neo4j_conn_id")

    def __init__(
        self,
        *,
        job: str | PathLike[str],
        watchlist: str | Sequence[Any],
        notifier: Callable[[Any], Any] | Sequence[Callable[[Any], Any]] = (),
        since: str | None = None,
        partition: Any = None,
        neo4j_conn_id: str = DEFAULT_CONN_ID,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.job = name_of(job)
        self.watchlist = watchlist
        self.notifier = notifier
        self.since = since
        self.partition = partition
        self.neo4j_conn_id = neo4j_conn_id

    def execute(self, context: "Context") -> str:
        from microclust_core.store.jobs import open_job
        from microclust_core.store.reading.partitions import narrowed
        from microclust_core.store.serving.digest import digest_of

        keys, since, until = self.watchlist, "previous", "now"
        if isinstance(keys, str):
            keys = list(filter(None, map(str.strip, keys.split(","))))
        triggers = triggering_runs(context, self.job, self.neo4j_conn_id)
        if runs := list(dict.fromkeys(run["run_id"] for run in triggers if self._is_meant(run))):
            since, until = f"before {runs[0]}", runs[-1]
        with hopeless_faults_fail(), open_database(self.neo4j_conn_id) as database:
            whole = open_job(database.after(bookmarks_in(triggers)), self.job)
            store = narrowed(whole, self.partition, published=True)
            text, has_news = digest_of(store, keys, self.since or since, until)
        self.log.info("%s", text)
        notifiers = [self.notifier] if callable(self.notifier) else self.notifier
        for notify in notifiers if has_news else ():
            notify({**context, "digest": text})
        return text

    def _is_meant(self, run: Mapping[str, Any]) -> bool:
        """Of a job with tenants, a run that changed only another's is not."""
        wanted = self.partition if isinstance(self.partition, list | tuple) else [self.partition]
        changed = set(map(str, run.get("changed_partitions", ())))
        return self.partition is None or not changed.isdisjoint(map(str, wanted))
