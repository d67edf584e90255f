# Neo4j with the demo's data, Airflow and its Postgres, on one machine. From this folder:
#   ./make-env.sh && docker compose up --build --wait
name: microclust

x-health: &health
  interval: 15s
  timeout: 30s
  retries: 10
  start_period: 90s

x-airflow: &airflow
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    AIRFLOW__API__BASE_URL: http://localhost:8080
    AIRFLOW__API__SECRET_KEY: ${AIRFLOW_SECRET_KEY:?run ./make-env.sh first}
    AIRFLOW__API_AUTH__JWT_SECRET: ${AIRFLOW_JWT_SECRET:?run ./make-env.sh first}
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://api-server:8080/execution/
    AIRFLOW__CORE__EXECUTOR: LocalExecutor
    AIRFLOW__CORE__FERNET_KEY: ${AIRFLOW_FERNET_KEY:?run ./make-env.sh first}
    AIRFLOW__CORE__LOAD_EXAMPLES: "False"
    AIRFLOW__CORE__PARALLELISM: "4"
    AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE: /opt/airflow/state/passwords.json
    AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS: admin:admin
    AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg2://airflow:${POSTGRES_PASSWORD:?run ./make-env.sh first}@postgres:5432/airflow
    AIRFLOW__MICROCLUST__STORAGE: /opt/airflow/state/graphs
    AIRFLOW_CONN_NEO4J_DEFAULT: neo4j://neo4j:${NEO4J_PASSWORD:?run ./make-env.sh first}@neo4j:7687
    MICROCLUST_JOB: /opt/airflow/jobs/demo.yaml
  volumes:
    - airflow-logs:/opt/airflow/logs
    - airflow-state:/opt/airflow/state
  depends_on:
    migrate:
      condition: service_completed_successfully
  restart: unless-stopped

services:
  neo4j:
    image: neo4j:5.26.30
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?run ./make-env.sh first}
      NEO4J_client_allow__telemetry: "false"
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_server_memory_heap_max__size: 1g
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j:/data
    healthcheck:
      <<: *health
      test: [CMD-SHELL, 'NEO4J_USERNAME=neo4j NEO4J_PASSWORD="$${NEO4J_AUTH#neo4j/}" cypher-shell "RETURN 1"']
    restart: unless-stopped

  postgres:
    image: postgres:17.6
    environment:
      POSTGRES_USER: airflow
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run ./make-env.sh first}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *health
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, airflow]
    restart: unless-stopped

  migrate:
    <<: *airflow
    command: [db, migrate]
    depends_on:
      postgres:
        condition: service_healthy
    restart: "no"

  # Loads the made-up companies once, and leaves their clusters for the DAG to find.
  demo-data:
    <<: *airflow
    environment:
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?run ./make-env.sh first}
      NEO4J_URI: bolt://neo4j:7687
    entrypoint: [sh, -ec]
    command:
      - |
        test -e /opt/airflow/state/demo-loaded && exit
        microclust demo --uri "$$NEO4J_URI" --load-only
        touch /opt/airflow/state/demo-loaded
    depends_on:
      migrate:
        condition: service_completed_successfully
      neo4j:
        condition: service_healthy
    restart: "no"

  api-server:
    <<: *airflow
    command: [api-server, --workers, "1"]
    ports:
      - 127.0.0.1:8080:8080
    healthcheck:
      <<: *health
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8080/api/v2/monitor/health"]

  dag-processor:
    <<: *airflow
    command: [dag-processor]
    healthcheck:
      <<: *health
      test: [CMD, airflow, jobs, check, --job-type, DagProcessorJob, --local]

  # The API server reads the logs from their volume, so no log server is needed.
  scheduler:
    <<: *airflow
    command: [scheduler, --skip-serve-logs]
    depends_on:
      api-server:
        condition: service_healthy
      demo-data:
        condition: service_completed_successfully
    healthcheck:
      <<: *health
      test: [CMD, airflow, jobs, check, --job-type, SchedulerJob, --local]

volumes:
  airflow-logs:
  airflow-state:
  neo4j:
  postgres:
