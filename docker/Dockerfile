# Airflow with microclust, at the versions that the tests run with. From the repository's root:
#   docker build --file docker/Dockerfile --tag microclust-airflow .
FROM apache/airflow:slim-3.3.2-python3.11

COPY --chown=airflow:0 constraints.txt docker/requirements.txt pyproject.toml README.md /tmp/microclust/
COPY --chown=airflow:0 microclust_core /tmp/microclust/microclust_core
COPY --chown=airflow:0 plugins /tmp/microclust/plugins
COPY --chown=airflow:0 cypher /tmp/microclust/cypher

# A new volume takes its owner from the image's folder, so the folder is made here.
RUN pip install --no-cache-dir --constraint /tmp/microclust/constraints.txt \
        --requirement /tmp/microclust/requirements.txt "/tmp/microclust[airflow,fast]" \
    && mkdir -p /opt/airflow/state

COPY --chown=airflow:0 dags /opt/airflow/dags
COPY --chown=airflow:0 docker/demo.yaml /opt/airflow/jobs/demo.yaml
