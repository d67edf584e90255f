"""Tell from a DAG, also a serialized one in the API server, which jobs it publishes."""

from typing import Any, NamedTuple


class PublishedJob(NamedTuple):
    task_id: str
    """Of the publish task. Its XCom has `job` and `neo4j_conn_id` as a run rendered them."""
    name: str | None
    """None if the job is a template, or could not be read when the DAG was parsed."""
    neo4j_conn_id: str | None
    """None if it is a template."""


def published_jobs(dag: Any) -> list[PublishedJob]:
    """One for each publish task, by task id. A subclass counts too: it has the same fields."""
    return sorted(
        PublishedJob(task.task_id, _literal(task, "job_name"), _literal(task, "neo4j_conn_id"))
        for task in dag.tasks
        if {"job_name", "neo4j_conn_id", "handover"} <= set(task.template_fields)
    )


def _literal(task: Any, field: str) -> str | None:
    value = getattr(task, field, None)
    return value if isinstance(value, str) and "{{" not in value and "{%" not in value else None
