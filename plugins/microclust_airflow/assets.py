"""The asset that stands for a job's published clusters."""

from urllib.parse import quote

from airflow.sdk import Asset

from microclust_airflow.connection import DEFAULT_CONN_ID


def clusters_asset(job: str, neo4j_conn_id: str = DEFAULT_CONN_ID) -> Asset:
    """The asset of the job with this name. It gets an event whenever a run changes the clusters."""
    uri = f"microclust://{quote(neo4j_conn_id, safe='')}/{quote(job, safe='')}"
    return Asset(name=uri, uri=uri)
