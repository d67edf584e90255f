"""`trial` is the nightly DAG with one retry and no pause, and further arguments in TRIAL_ARGS."""

import json
import os
from datetime import timedelta
from pathlib import Path

from airflow.sdk import DAG, BaseNotifier, task_group

from microclust_airflow import MicroClusterDigestOperator, MicroClusterTaskGroup, job_dag

given = json.loads(os.environ.get("TRIAL_ARGS", "{}"))
for arguments in given.get("task_args", {}).values():
    if "seconds" in arguments:
        arguments["execution_timeout"] = timedelta(seconds=arguments.pop("seconds"))

dag = job_dag(
    "trial",
    job=os.environ["MICROCLUST_JOB"],
    default_args={"retries": 1, "retry_delay": timedelta(0)},
    **given,
)

with DAG("fan_out", default_args={"retries": 0}):

    @task_group
    def each(job):
        MicroClusterTaskGroup(job=job)

    each.expand(job=[os.environ["MICROCLUST_JOB"], os.environ.get("OTHER_JOB", "")])


class FileNotifier(BaseNotifier):
    template_fields = ("text",)

    def __init__(self, text):
        super().__init__()
        self.text = text

    def notify(self, context):
        Path(os.environ["OUTBOX"]).write_text(self.text)


with DAG("watching", params={"keys": ""}):
    MicroClusterDigestOperator(
        task_id="digest",
        job="companies",
        watchlist="{{ params['keys'] }}",
        notifier=FileNotifier("{{ dag.dag_id }}: {{ digest }}"),
    )
