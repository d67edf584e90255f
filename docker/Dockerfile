# Airflow with microclust, at the versions that the tests run with. From the repository's root:
#   docker build --file docker/Dockerfile --tag microclust-airflow .
FROM apache/airflow:slim-3.3.2-python3.11 AS base

# Numba reuses a build only on the processor that it was made for. So the image names one that every
# machine of its architecture can stand in for; NumPy needs x86-64-v2 as well.
FROM base AS amd64
ARG CPU=x86-64-v2
ENV NUMBA_CPU_NAME=${CPU}
FROM base AS arm64
ARG CPU=generic
ENV NUMBA_CPU_NAME=${CPU}

# hadolint ignore=DL3006
FROM ${TARGETARCH}
ENV NUMBA_CACHE_DIR=/opt/airflow/kernels NUMBA_CPU_FEATURES=""

COPY --chown=airflow:0 constraints.txt docker/requirements.txt pyproject.toml README.md /tmp/microclust/
COPY --chown=airflow:0 microclust_core /tmp/microclust/microclust_core
COPY --chown=airflow:0 plugins /tmp/microclust/plugins
COPY --chown=airflow:0 cypher /tmp/microclust/cypher

# A new volume takes its owner from the image's folder, so the folder is made here.
RUN pip install --no-cache-dir --constraint /tmp/microclust/constraints.txt \
        --requirement /tmp/microclust/requirements.txt "/tmp/microclust[airflow,fast]" \
    && mkdir -p /opt/airflow/state

# Airflow runs as any user of group 0, and Numba reads no cache that it could not write to.
RUN umask 0002 && python -m microclust_core.engine.warm_up

COPY --chown=airflow:0 dags /opt/airflow/dags
COPY --chown=airflow:0 docker/demo.yaml /opt/airflow/jobs/demo.yaml
