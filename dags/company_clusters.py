"""Airflow's nightly DAG for the clusters of companies."""

import os

from microclust_airflow import job_dag

dag = job_dag(
    "company_clusters",
    job=os.environ.get("MICROCLUST_JOB") or "companies.yaml",
    neo4j_conn_id="neo4j_default",
    schedule="0 2 * * *",
)
