"""What Airflow learns through the entry point. This must import nothing of Airflow's."""

from typing import Any


def get_provider_info() -> dict[str, Any]:
    return {
        "package-name": "microclust",
        "name": "microclust",
        "description": "Small overlapping clusters in a Neo4j graph, refreshed every night",
        "operators": [
            {
                "integration-name": "microclust",
                "python-modules": ["microclust_airflow.operators", "microclust_airflow.digest"],
            }
        ],
        "hooks": [
            {"integration-name": "microclust", "python-modules": ["microclust_airflow.hook"]}
        ],
        "extra-links": ["microclust_airflow.explorer.link.ExplorerLink"],
        "config": {
            "microclust": {
                "description": "Options of the microclust provider.",
                "options": {
                    "storage": {
                        "description": (
                            "Where tasks hand graphs to each other: a folder that all workers "
                            "share, or a URL such as s3://aws_default@bucket/microclust. "
                            "If empty, the folder microclust in Airflow's home."
                        ),
                        "version_added": "0.1.0",
                        "type": "string",
                        "example": "s3://aws_default@bucket/microclust",
                        "default": "",
                    }
                },
            }
        },
    }
