"""An Airflow home of a test's own, with nothing of the user's in it."""

import json
import os
import secrets
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

ROOT = Path(__file__).parents[4]

_PAPER = "measure: jaccard\n  threshold: 0.2\n  min_common: 3\n  consolidate: false"
PAPER_JOB = (
    (ROOT / "dags/companies.yaml").read_text().replace("clustering:", f"clustering:\n  {_PAPER}")
)


class Home:
    """The repository's dags/ and plugins/ are mounted. `job` is the nightly DAG's job file."""

    def __init__(self, folder):
        self.folder, self.dags, self.job = folder, folder / "dags", folder / "job.yaml"
        self.database, self.storage = folder / "airflow.db", folder / "microclust"
        shutil.copytree(ROOT / "dags", self.dags, ignore=shutil.ignore_patterns("__pycache__"))
        self.job.write_text(PAPER_JOB)
        foreign = ("AIRFLOW", "AWS_", "NEO4J_", "OTEL_")
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith(foreign)} | {
            "AIRFLOW_HOME": str(folder),
            "AIRFLOW__CORE__LOAD_EXAMPLES": "False",
            "AIRFLOW__CORE__PLUGINS_FOLDER": str(ROOT / "plugins"),
            "AIRFLOW__CORE__DAGBAG_IMPORT_TIMEOUT": "300",
            "AIRFLOW__CORE__FERNET_KEY": "",
            "AIRFLOW__CORE__MIN_SERIALIZED_DAG_UPDATE_INTERVAL": "0",
            # SQLite gives up on a lock after five seconds, which a busy machine can exceed.
            "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN": f"sqlite:///{self.database}?timeout=120",
            "AIRFLOW__API_AUTH__JWT_SECRET": secrets.token_hex(32),
            "AIRFLOW__LOGGING__COLORED_CONSOLE_LOG": "False",
            "MICROCLUST_JOB": str(self.job),
            "MICROCLUST_WATCHLIST": "a, w",
        }

    def connect_to(self, access):
        self.environment["AIRFLOW_CONN_NEO4J_DEFAULT"] = connection_to(access)

    def command(self, *arguments):
        return [sys.executable, "-m", "airflow", *map(str, arguments)]

    def run(self, *arguments):
        """Run an `airflow` command, which must succeed, and give its output."""
        done = subprocess.run(
            self.command(*arguments),
            env=self.environment,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )
        assert done.returncode == 0, done.stdout[-8000:]
        return done.stdout

    def migrate(self):
        self.run("db", "migrate")
        with closing(sqlite3.connect(self.database)) as database:
            database.execute("PRAGMA journal_mode=WAL")

    def rows(self, statement, *parameters):
        """Ask Airflow's own database."""
        with closing(sqlite3.connect(self.database, timeout=120)) as database:
            return database.execute(statement, parameters).fetchall()


def connection_to(access, **changes):
    fields = {"host": access.uri, "login": access.username, "password": access.password}
    return json.dumps({"conn_type": "neo4j", "schema": access.database, **fields, **changes})
