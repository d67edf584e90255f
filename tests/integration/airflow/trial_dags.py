"""The nightly DAG with one retry and no pause before it. TRIAL_ARGS holds further arguments."""

import json
import os
from datetime import timedelta

from microclust_airflow import job_dag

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
