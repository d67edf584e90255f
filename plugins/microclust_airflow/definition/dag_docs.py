"""What Airflow's UI says about a job's DAG."""

from microclust_airflow.assets import clusters_asset
from microclust_core.job.job import Job
from microclust_core.outputs import LABELS, NEAR

_MANUAL = """\
### Clusters of the job `{name}`

Finds small overlapping groups of {labels} nodes, and publishes what changed to the connection
`{conn_id}`, as `(node)-[:{membership}]->(:{cluster})`.

| Task | What it does |
|---|---|
| `extract` | Reads the source from Neo4j. |
| `cluster` | Polishes the graph and finds the clusters. |
| `check` | Logs the plan, and fails if it looks like an accident. |
| `publish` | Switches to the new clusters in one commit, and logs a summary. |
| `clean_up` | Removes old files, and what a failed run left behind. |

| Param | Effect |
|---|---|
| `threshold` | Replaces the job's threshold for this run. |
| `as_of` | Replaces the run's date, in a job that uses one. |
| `backfill_into` | Names the job that a backfill makes, in place of `{name}_backfill`. |
| `dry_run` | Stops after `check`, and writes nothing to Neo4j. |
| `force` | Publishes even if a check objects. |
| `verify` | Compares all that is published, and mends any damage. |

**After a failure** readers still see whole clusters, and any task can be cleared. If `check`
refused the run, read its log: repair the source, or trigger a run with `force`.

When the clusters, groups or places change, the asset `{asset}` gets an event with the run's counts.
"""
_OF_PARTITIONS = """
Each value of `{partition_by}` is clustered on its own. `partitions` deals them into batches, and
the tasks above are mapped over those. One that is refused holds up no other, and `verdict` then
fails with the reason. The Param `partition` refreshes one alone.
"""
_OF_PLACES = "\nA node in no cluster gets a `{near}` to a cluster or a loose group.\n"
_OF_LEVELS = "\n`PART_OF` leads from the clusters to the `MicroClusterGroup` nodes above them.\n"
_OF_LABELS = "\nEach node's `{property}` is set to the id of its best cluster or loose group.\n"


def describe_job(job: Job, neo4j_conn_id: str) -> str:
    extras = {
        _OF_PARTITIONS: job.source.partition_by,
        _OF_PLACES: job.output.name_of(NEAR),
        _OF_LEVELS: job.clustering.get("levels"),
        _OF_LABELS: job.output.name_of(LABELS),
    }
    return "".join([_MANUAL, *filter(extras.get, extras)]).format(
        near=job.output.name_of(NEAR),
        property=job.output.name_of(LABELS),
        partition_by=job.source.partition_by,
        name=job.name,
        labels=" and ".join(f"`{label}`" for label in job.source.label),
        conn_id=neo4j_conn_id,
        membership=job.output.membership_type,
        cluster=job.output.cluster_label,
        asset=clusters_asset(job.name, neo4j_conn_id).name,
    )


def describe_fault(fault: str) -> str:
    quoted = "".join(f"    {line}\n" for line in fault.splitlines())
    return f"### The job cannot be used\n\nEvery run fails until this is corrected:\n\n{quoted}"
