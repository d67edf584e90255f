name: Tests

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 3 * * *"

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # The runner has a Docker engine, so the tests start Neo4j through testcontainers.
  tests:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          - { python: "3.11", constraints: constraints.txt }
          - { python: "3.12", constraints: constraints.txt }
          - { python: "3.13", constraints: constraints.txt }
          - { python: "3.11", constraints: constraints-lowest.txt }
    env:
      PYTHON: python${{ matrix.python }}
      CONSTRAINTS: ${{ matrix.constraints }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: ${{ matrix.constraints }}
      # For the tests that kill and restart a local server. Both releases of Neo4j run on 21.
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: "21"
      - run: make install
      # The linters' findings hold for one version of each linter and library.
      - if: strategy.job-index == 0
        run: bash .ci/run
      - if: strategy.job-index != 0
        run: CI=true make test test-slow
      - if: github.event_name == 'schedule'
        run: CI=true make test-all ARGS="-m long"
      # Unlike `make test`, this fails if Java took over from a container that did not start.
      - if: strategy.job-index == 1
        run: CI=true make test-containers

  compose:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    defaults:
      run:
        working-directory: docker
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - run: ./make-env.sh
      - run: docker compose up --build --wait
      - run: docker compose exec -T scheduler airflow dags test company_clusters
      - if: failure()
        run: docker compose logs
