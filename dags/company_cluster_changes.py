"""An example of an Airflow DAG that follows the clusters: it reports what a night changed."""

import logging
import os
from pathlib import Path

from airflow.sdk import DAG, task

from microclust_airflow import MicroClusterDigestOperator, MicroClusterHook, clusters_asset

JOB = Path(__file__).parent / (os.environ.get("MICROCLUST_JOB") or "companies.yaml")
CLUSTERS = clusters_asset(JOB, neo4j_conn_id="neo4j_default")
# Keys with commas between them. With any, the DAG also writes a digest about those companies.
WATCHLIST = os.environ.get("MICROCLUST_WATCHLIST")
KINDS = ("born", "split", "changed", "merged", "dissolved")

logger = logging.getLogger(__name__)


@task(retries=2)
def report(triggering_asset_events=None):
    """Log the counts of each run that has changed the clusters, then the latest changes."""
    events = triggering_asset_events.get(CLUSTERS) if triggering_asset_events else None
    # A publish task that is cleared announces its run again.
    runs = {event.extra["run_id"]: event.extra for event in events or () if event.extra}
    if not runs:
        logger.info("No run of company_clusters triggered this one, so there is nothing to report.")
        return
    for run_id, run in sorted(runs.items()):
        counts = ", ".join(f"{run[kind]:,} {kind}" for kind in KINDS if run[kind])
        counts = counts or "only places and groups changed"
        noun = "cluster" if run["clusters"] == 1 else "clusters"
        logger.info("Run %s left %s %s: %s", run_id, f"{run['clusters']:,}", noun, counts)
    for row in MicroClusterHook(run["neo4j_conn_id"]).query("changes", job=run["job"], limit=20):
        title = row.get("title") or row["name"]
        moves = [f"+{key}" for key in row["joined"]] + [f"-{key}" for key in row["left"]]
        logger.info("%s %s (%s): %s", row["change"], row["id"], title, " ".join(moves[:12]))


with DAG(
    "company_cluster_changes",
    schedule=[CLUSTERS],
    description="Report what the nightly refresh changed",
    doc_md="Runs whenever `company_clusters` has changed the clusters, and logs what changed.",
    max_active_runs=1,
    tags=["microclust"],
) as dag:
    report()
    if WATCHLIST:
        # To send it, add for example: notifier=SlackNotifier(text="{{ digest }}", channel="#risk")
        MicroClusterDigestOperator(task_id="digest", job=JOB, watchlist=WATCHLIST)
