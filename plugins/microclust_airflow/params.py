"""What can be chosen when a job's DAG is triggered."""

from difflib import get_close_matches

from airflow.sdk import Context, Param

from microclust_airflow.moved import AirflowFailException


def run_params(*, partitioned: bool) -> dict[str, Param]:
    partition = Param(
        None,
        type=["null", "string", "integer", "array"],
        title="Partition",
        description="Refresh only this value of the job's partition_by. Leave empty for all.",
    )
    return ({"partition": partition} if partitioned else {}) | {
        "threshold": Param(
            None,
            type=["null", "number"],
            title="Threshold",
            description="How similar two nodes must be to be joined. Leave empty for the job's.",
        ),
        "dry_run": Param(
            False,
            type="boolean",
            title="Dry run",
            description="Log the plan in the check task, and write nothing to Neo4j.",
        ),
        "force": Param(
            False,
            type="boolean",
            title="Force",
            description="Publish even if the result looks like an accident.",
        ),
        "verify": Param(
            False,
            type="boolean",
            title="Verify",
            description="Compare all that is published, and mend any damage.",
        ),
    }


def refuse_ignored_conf(context: Context) -> None:
    """Airflow accepts any key in a run's conf, so a misspelled dry_run would publish."""
    known = list(context["task"].params)
    for key, value in (context["dag_run"].conf or {}).items():
        if key not in known:
            near = get_close_matches(key.lower(), known, n=1)
            hint = f"Did you mean {near[0]!r}?" if near else f"It takes {', '.join(known)}."
            raise AirflowFailException(f"The run's conf has the unknown key {key!r}. {hint}")
        if context["params"][key] != value:
            raise AirflowFailException(
                f"Airflow ignored {key!r} in the run's conf. "
                "Turn on [core] dag_run_conf_overrides_params."
            )
