"""The publish task's link to the tab."""

from typing import Any
from urllib.parse import quote, urlencode

from airflow.sdk import BaseOperatorLink

from microclust_airflow.definition.jobs import name_if_known
from microclust_airflow.explorer import TAB
from microclust_airflow.moved import conf


def query_for(job: str | None, neo4j_conn_id: str) -> str:
    """What picks one job among several of a DAG."""
    return "?" + urlencode({"job": job, "conn_id": neo4j_conn_id}) if job else ""


class ExplorerLink(BaseOperatorLink):
    @property
    def name(self) -> str:
        return "Explore the clusters"

    def get_link(self, operator: Any, *, ti_key: Any) -> str:
        base = conf.get("api", "base_url", fallback="").rstrip("/")
        job = operator.job_name or name_if_known(operator.job, operator.dag.folder)
        tab = f"{base}/dags/{quote(ti_key.dag_id)}/plugin/{TAB}"
        return tab + query_for(job, operator.neo4j_conn_id)
