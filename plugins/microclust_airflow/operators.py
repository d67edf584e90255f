"""One operator for each step of a job. They only adapt Airflow to `microclust_core.refresh`.

Each passes the next a handover in XCom: a small dict that names the run's folders. The steps are
imported when a task runs, which keeps NumPy, Numba and the driver out of DAG parsing.
"""

import secrets
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from datetime import date
from itertools import zip_longest
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any, TypeAlias

from airflow.sdk import AssetAlias, BaseOperator, Context, ObjectStoragePath, XComArg
from jinja2 import TemplateError

from microclust_airflow.assets import clusters_asset
from microclust_airflow.connection import DEFAULT_CONN_ID, open_database
from microclust_airflow.dating import Dating, await_turn, dating_of
from microclust_airflow.definition.arguments import (
    flag,
    partition_names,
    text_or_none,
    with_threshold,
)
from microclust_airflow.definition.jobs import JobArgument, has_templates, load_job, name_if_known
from microclust_airflow.explorer.link import ExplorerLink
from microclust_airflow.faults import TaskKilled, hopeless_faults_fail
from microclust_airflow.moved import AirflowSkipException
from microclust_airflow.storage import (
    folder_at,
    reading,
    refuse_credentials,
    remove_runs,
    storage_root,
    writing,
)
from microclust_core.data.errors import CheckError, InputError, MicroclustError
from microclust_core.data.plurals import counted
from microclust_core.data.runs.as_of import AsOf
from microclust_core.data.runs.batch import Batch, describe_failures, raise_failures
from microclust_core.data.runs.run import Run, amended, begin_run, is_news, json_of
from microclust_core.job.job import Job

if TYPE_CHECKING:
    from microclust_core.data.runs.extract import Clustered
    from microclust_core.data.runs.report import Report
    from microclust_core.store.database.sessions import Database

Summary: TypeAlias = dict[str, Any]
Handover: TypeAlias = XComArg | Mapping[str, Any] | None

_LOGGED_CHANGES = 20
_DATE_NAMES = r"\b(ds|ts|logical_date|data_interval)(\b|_)"


class StepOperator(BaseOperator):
    template_fields: Sequence[str] = ("job", "neo4j_conn_id")
    ui_color = "#d9ecf2"

    def __init__(
        self, *, job: JobArgument, neo4j_conn_id: str = DEFAULT_CONN_ID, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.job = fspath(job) if isinstance(job, PathLike) else job
        self.neo4j_conn_id = neo4j_conn_id
        self._at_work = False
        self._context: Context = {}
        self._dated_by_template = False

    def render_template_fields(self, context: Context, jinja_env: Any = None) -> None:
        self._dated_by_template = has_templates(self.job, self._dag_folder, _DATE_NAMES)
        super().render_template_fields(context, jinja_env)

    def execute(self, context: Context) -> Any:
        self._at_work, self._context = True, context
        try:
            with hopeless_faults_fail():
                return self._step(context)
        finally:
            self._at_work = False

    def on_kill(self) -> None:
        """On SIGTERM Airflow only calls this, and would then let the work go on."""
        if self._at_work:
            raise TaskKilled("The task was told to stop.")

    def _step(self, context: Context) -> Any:
        raise NotImplementedError

    def _load_job(self) -> Job:
        return load_job(self.job, self._dag_folder, self._rendered)

    def _rendered(self, content: Any) -> Any:
        try:
            return self.render_template(content, self._context)
        except TemplateError as error:
            raise InputError(
                f"Cannot render a template in {self.job}: {error}. A run without a logical date "
                "has no ds, but as_of works in every run."
            ) from None

    @property
    def _dag_folder(self) -> str:
        dag = self.get_dag()
        return dag.folder if dag else "."

    def _log_report(self, report: "Report") -> None:
        from microclust_core.refresh.summary import summary_lines

        lines = summary_lines(report.run)
        for change in report.changes[:_LOGGED_CHANGES]:
            lines.append(f"  {change.kind:<10}{change.cluster_id}  {change.name} ({change.size})")
        if len(report.changes) > _LOGGED_CHANGES:
            more = counted(len(report.changes) - _LOGGED_CHANGES, "more change")
            lines.append(f"  ... and {more}")
        for line in lines:
            self.log.info("%s", line)

    def _log_failures(self, report: "Report") -> None:
        for run, _ in report.failures:
            self.log.warning("Partition %r, %s: %s", run.partition, run.status, run.reason)


class FirstStepOperator(StepOperator):
    template_fields: Sequence[str] = (*StepOperator.template_fields, "as_of", "backfill_into")

    def __init__(
        self, *, as_of: str | date | None = None, backfill_into: str | None = None, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.as_of = as_of
        self.backfill_into = backfill_into

    def _begin(self, context: Context) -> tuple[Job, Dating]:
        """A backfill publishes under a name of its own, and so cannot harm the live result."""
        job, named = self._load_job(), text_or_none(self.as_of)
        # Only now is it known which file a templated name stands for.
        self._dated_by_template |= has_templates(self.job, self._dag_folder, _DATE_NAMES)
        dating = dating_of(context, job, named, by_template=self._dated_by_template)
        if dating.is_backfill:
            await_turn(context)
            job = job.under(text_or_none(self.backfill_into) or f"{job.name}_backfill")
        return job, dating


class _LaterStepOperator(StepOperator):
    template_fields: Sequence[str] = (*StepOperator.template_fields, "handover")

    def __init__(self, *, handover: Handover, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.handover = handover

    def _load_job(self) -> Job:
        job, handover = super()._load_job(), self.handover
        if isinstance(handover, Mapping) and handover.get("backfill"):
            return job.under(handover["job"]).for_history()
        return job

    def _received(self, folder: str) -> Summary:
        """The handover, which must name that folder."""
        if not isinstance(self.handover, Mapping) or folder not in self.handover:
            step = "extract" if folder == "extract" else "cluster"
            raise InputError(
                f"This task was handed no {folder}. Its handover must be the output of the {step} "
                "task, or of one after it. If that task was marked as a success, clear it."
            )
        return dict(self.handover)

    def _load_result(self, handover: Summary) -> "Batch[Clustered]":
        from microclust_core.refresh.handover import load_result

        with reading(handover["result"]) as folder:
            return load_result(folder)


class MicroClusterExtractOperator(FirstStepOperator):
    """Begin a run: read the job's source from Neo4j into `storage`.

    :param job: A job file, from the DAG's folder if relative, or a mapping with its content.
    :param neo4j_conn_id: A connection of the type neo4j.
    :param storage: A folder or URL that all workers share. The default is `[microclust] storage`.
    :param dry_run: Have no task of this run write to Neo4j.
    :param partition: Only this value of the job's partition_by, or these. The default is all.
    :param verify: Have this run compare all that is published, and skip nothing.
    :param threshold: The cluster task's, if it has one. A night with another is not skipped.
    :param as_of: A day such as 2012-12-31, in place of the run's own date.
    :param backfill_into: The job that a backfill publishes as. The default is `JOB_backfill`.
    """

    _own_fields = ("storage", "dry_run", "partition", "verify", "threshold")
    template_fields: Sequence[str] = (*FirstStepOperator.template_fields, *_own_fields)

    def __init__(
        self,
        *,
        storage: str | PathLike[str] | ObjectStoragePath | None = None,
        dry_run: bool | str = False,
        partition: str | int | Sequence[str | int] | None = None,
        verify: bool | str = False,
        threshold: float | str | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.storage = str(storage) if storage else None
        refuse_credentials(self.storage or "")
        self.dry_run = dry_run  # type: ignore[assignment,method-assign]
        self.partition = partition
        self.verify = verify
        self.threshold = threshold

    def _step(self, context: Context) -> Summary:
        from microclust_core.refresh import steps
        from microclust_core.refresh.failures import recording_failure
        from microclust_core.refresh.handover import save_extract

        job, (as_of, is_backfill) = self._begin(context)
        job = with_threshold(job, self.threshold)
        dry_run, verify = flag("dry_run", self.dry_run), flag("verify", self.verify)
        dated = is_backfill and self._dated_by_template
        run = amended(begin_run(job.name, as_of), backfilled=is_backfill, dated=dated)
        index = context["ti"].map_index
        task = self.task_id if index is None or index < 0 else f"{self.task_id}={index}"
        # A run removes the files of those that began before it, which a backfill must not.
        folder = storage_root(self.storage) / self.dag_id / (task + "-backfill" * is_backfill)
        folder /= run.run_id
        with (
            open_database(self.neo4j_conn_id) as database,
            nullcontext() if dry_run else recording_failure(database, job, run),
        ):
            chosen = self._partitions(database, job, as_of)
            extracted = steps.extract(
                database, job, run, partitions=chosen, dry_run=dry_run, verify=verify, may_skip=True
            )
            with writing(folder):
                save_extract(extracted, folder)
        self.log.info("Saved the source of job %s in %s", job.name, str(folder))
        handover = {"job": job.name, "run_id": run.run_id, "dry_run": dry_run}
        return handover | {"extract": str(folder)} | ({"backfill": True} if is_backfill else {})

    def _partitions(
        self, database: "Database", job: Job, as_of: AsOf
    ) -> Sequence[str | int] | None:
        from microclust_core.refresh import steps

        return steps.named_partitions(database, job, partition_names(self.partition), as_of)


class MicroClusterClusterOperator(_LaterStepOperator):
    """Find the clusters. This is the task that needs cores and memory, and no database.

    :param handover: The output of the extract task.
    :param threshold: A number or "auto", in place of the job's.
    """

    template_fields: Sequence[str] = (*_LaterStepOperator.template_fields, "threshold")

    def __init__(self, *, threshold: float | str | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.threshold = threshold

    def _step(self, context: Context) -> Summary:
        from microclust_core.refresh import steps
        from microclust_core.refresh.handover import load_extract, save_result

        handover, job = self._received("extract"), with_threshold(self._load_job(), self.threshold)
        with reading(handover["extract"]) as source:
            extracted = load_extract(source)
        try:
            result = steps.cluster(job, extracted)
        except Exception as error:
            if not handover["dry_run"]:
                self._record_failure(job, extracted.run, error)
            raise
        with writing(source / f"result-{secrets.token_hex(4)}") as folder:
            save_result(result, folder)
        for part in result.parts:
            run = part.run
            self.log.info(
                "Clustered %s%s in %s, with %s %s and min_common %s",
                counted(len(part.result.keys), "node"),
                "" if run.partition is None else f" of {run.partition!r}",
                *(counted(run.rounds, "round"), run.measure, run.threshold, run.min_common),
            )
        return handover | {"result": str(folder)}

    def _record_failure(self, job: Job, run: Run, error: Exception) -> None:
        """Leave word in the database, if this worker can reach it."""
        from microclust_core.refresh.failures import recording_failure

        with (
            suppress(MicroclustError, type(error)),
            open_database(self.neo4j_conn_id) as database,
            recording_failure(database, job, run),
        ):
            raise error


class MicroClusterCheckOperator(_LaterStepOperator):
    """Log how the result differs from what is published, and refuse what looks like an accident.

    :param handover: The output of the cluster task.
    :param force: Pass even if a check objects.
    """

    template_fields: Sequence[str] = (*_LaterStepOperator.template_fields, "force")

    def __init__(self, *, force: bool | str = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.force = force

    def _step(self, context: Context) -> Summary:
        from microclust_core.refresh import steps
        from microclust_core.refresh.failures import recording_failure

        handover, force = self._received("result"), flag("force", self.force)
        job, result = self._load_job(), self._load_result(handover)
        with open_database(self.neo4j_conn_id) as database:
            dry_run = handover["dry_run"]
            keep_in = None if dry_run else folder_at(handover["result"])
            planned = steps.plan(database, job, result, keep_in=keep_in)
            self._log_report(planned)
            with nullcontext() if dry_run else recording_failure(database, job, planned.run):
                checked = steps.check(job, planned, force=force)
        # A partition that is refused must not keep the others from being published.
        self._log_failures(checked)
        if dry_run and not handover.get("has_verdict"):
            raise_failures(checked.failures)
        return handover | {"plan": _summary(checked)}


class MicroClusterPublishOperator(_LaterStepOperator):
    """Make the result the current one, and tell `clusters_asset` if that changed the clusters.

    It checks again while it holds the job. It takes over the check task's plan, unless anyone has
    written to the database since the extract task. In a dry run it is skipped.

    :param handover: The output of the check task or the cluster task.
    :param force: Publish even if a check objects.
    """

    template_fields: Sequence[str] = (*_LaterStepOperator.template_fields, "force", "job_name")
    operator_extra_links = (ExplorerLink(),)

    def __init__(self, *, force: bool | str = False, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.force = force
        # Serialized with the DAG, for the API server, which may have no job files.
        self.job_name = name_if_known(self.job, self._dag_folder)
        # An asset among the outlets gets an event on every success; through an alias, on request.
        self._alias = AssetAlias(f"{self.dag_id}/{self.task_id}")
        self.outlets = [*self.outlets, self._alias]

    def _step(self, context: Context) -> Summary:
        from microclust_core.refresh import steps

        handover, force = self._received("result"), flag("force", self.force)
        if handover["dry_run"]:
            raise AirflowSkipException("This is a dry run, so nothing is published.")
        job, result = self._load_job(), self._load_result(handover)
        with open_database(self.neo4j_conn_id) as database:
            kept_in = folder_at(handover["result"])
            report = steps.publish(database, job, result, force=force, kept_in=kept_in)
        self._log_report(report)
        self._log_failures(report)
        if not handover.get("has_verdict"):
            raise_failures(report.failures)
        summary = _summary(report) | {"neo4j_conn_id": self.neo4j_conn_id}
        summary["bookmarks"] = list(report.bookmarks)
        if is_news(report.run):
            asset = clusters_asset(job.name, self.neo4j_conn_id)
            context["outlet_events"][self._alias].add(asset, extra=summary)
        return summary


class MicroClusterCleanUpOperator(_LaterStepOperator):
    """Remove the files of earlier runs, and what a failed run left in Neo4j.

    :param handover: The output of the extract task.
    :param published: The output of the publish task.
    :param keep_files: Keep this run's files until the next, so that its tasks can be cleared.
    """

    _own_fields = ("published", "keep_files")
    template_fields: Sequence[str] = (*_LaterStepOperator.template_fields, *_own_fields)

    def __init__(
        self, *, published: Handover = None, keep_files: bool | str = True, **kwargs: Any
    ) -> None:
        super().__init__(**kwargs)
        self.published = published
        self.keep_files = keep_files

    def _step(self, context: Context) -> Summary:
        if self.handover is None:
            raise AirflowSkipException("The extract task left nothing to clean up.")
        handover = self._received("extract")
        published = (
            isinstance(self.published, Mapping) and self.published["run_id"] == handover["run_id"]
        )
        keep = flag("keep_files", self.keep_files)
        removed = remove_runs(folder_at(handover["extract"]), published=published, keep_own=keep)
        self.log.info("Removed the files of %s", counted(removed, "run"))
        if not (published or handover["dry_run"]):
            from microclust_core.refresh import steps

            with open_database(self.neo4j_conn_id) as database:
                steps.clean_up(database, self._load_job())
        return {"removed_runs": removed}


def _summary(report: "Report") -> Summary:
    run = report.run
    counts = {name: value for name, value in json_of(run).items() if name != "edges_by_round"}
    if run.partitions:
        counts["changed_partitions"] = [p.run.partition for p in report.parts if is_news(p.run)]
        counts["stopped_partitions"] = [failure.run.partition for failure in report.failures]
        counts["reasons"] = [failure.run.reason for failure in report.failures[:_LOGGED_CHANGES]]
    return counts | {"clusters_changed": run.clusters_changed}


def fail_for_stopped(summaries: Sequence[Summary]) -> None:
    stopped = [
        pair
        for each in summaries
        for pair in zip_longest(each.get("stopped_partitions", ()), each.get("reasons", ()))
    ]
    if stopped:
        raise CheckError(describe_failures(stopped))
