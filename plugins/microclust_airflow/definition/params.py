"""What can be chosen when a job's DAG is triggered."""

from airflow.sdk import Context, Param

from microclust_airflow.moved import AirflowFailException
from microclust_core.data.errors import did_you_mean

_TEXTS = {
    "as_of": ("As of", "A day such as 2012-12-31. Leave empty for the run's own date."),
    "backfill_into": (
        "Backfill into",
        "The job that a backfill makes. Leave empty for JOB_backfill.",
    ),
}
_SWITCHES = {
    "dry_run": "Log the plan in the check task, and write nothing to Neo4j.",
    "force": "Publish even if the result looks like an accident.",
    "verify": "Compare all that is published, and mend any damage.",
}


def run_params(*, partitioned: bool) -> dict[str, Param]:
    partition = Param(
        None,
        type=["null", "string", "integer", "array"],
        title="Partition",
        description="Refresh only this value of the job's partition_by. Leave empty for all.",
    )
    threshold = Param(
        None,
        type=["null", "number"],
        title="Threshold",
        description="How similar two nodes must be to be joined. Leave empty for the job's.",
    )
    params = ({"partition": partition} if partitioned else {}) | {"threshold": threshold}
    for name, (title, description) in _TEXTS.items():
        params[name] = Param(None, type=["null", "string"], title=title, description=description)
    for name, description in _SWITCHES.items():
        title = name.replace("_", " ").capitalize()
        params[name] = Param(False, type="boolean", title=title, description=description)
    return params


def refuse_ignored_conf(context: Context) -> None:
    """Airflow accepts any key in a run's conf, so a misspelled dry_run would publish."""
    known = list(context["task"].params)
    for key, value in (context["dag_run"].conf or {}).items():
        if key not in known:
            hint = did_you_mean(key, known, f"It takes {', '.join(known)}.")
            raise AirflowFailException(f"The run's conf has the unknown key {key!r}.{hint}")
        if context["params"][key] != value:
            raise AirflowFailException(
                f"Airflow ignored {key!r} in the run's conf. "
                "Turn on [core] dag_run_conf_overrides_params."
            )
