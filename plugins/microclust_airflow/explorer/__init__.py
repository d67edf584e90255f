"""The explorer as a tab of a DAG in Airflow's UI."""

TAB = "clusters"
"""The last part of the tab's address, /dags/DAG_ID/plugin/clusters."""
PREFIX = "microclust"
"""The first part of the page's own address, /microclust/dags/DAG_ID."""
