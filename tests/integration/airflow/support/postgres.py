"""A real Postgres on loopback, as Airflow's own database."""

import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy
import yaml

from tests.integration.airflow.support.home import ROOT
from tests.integration.airflow.support.server import free_port
from tests.programs import programs

_COMPOSED = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["x-airflow"]["environment"]
_ADDRESS, _EXECUTOR = "AIRFLOW__DATABASE__SQL_ALCHEMY_CONN", "AIRFLOW__CORE__EXECUTOR"


@contextmanager
def postgres():
    """Yields settings for Airflow, with the driver and the executor of the compose file."""
    with programs(postgres="postgresql") as found, tempfile.TemporaryDirectory() as scratch:
        tools, folder = found["postgres"].parent, Path(scratch)
        password, port = secrets.token_hex(12), str(free_port())
        (folder / "password").write_text(password)
        options = {"cwd": folder, "env": os.environ | {"LC_ALL": "C"}}
        if os.geteuid() == 0:  # Postgres refuses to run as root.
            options["user"] = "nobody"
            for path in (folder, folder / "password"):
                shutil.chown(path, "nobody")
        making = "--username airflow --pwfile password --auth scram-sha-256 -E UTF8 --no-sync data"
        subprocess.run([tools / "initdb", *making.split()], check=True, **options)
        serving = [tools / "postgres", "-D", "data", "-F", "-k", ""]
        address = ["-h", "127.0.0.1", "-p", port]
        with (
            (folder / "log").open("w") as log,
            subprocess.Popen([*serving, *address], stderr=log, **options) as server,
        ):
            try:
                while subprocess.run([tools / "pg_isready", "--quiet", *address]).returncode:
                    assert server.poll() is None, (folder / "log").read_text()
                    time.sleep(0.1)
                driver = _COMPOSED[_ADDRESS].partition("://")[0]
                yield {
                    _ADDRESS: f"{driver}://airflow:{password}@127.0.0.1:{port}/postgres",
                    _EXECUTOR: _COMPOSED[_EXECUTOR],
                }
            finally:
                server.send_signal(signal.SIGQUIT)


def dump(settings):
    """Every row of every table, as text."""
    engine = sqlalchemy.create_engine(settings[_ADDRESS], poolclass=sqlalchemy.NullPool)
    with engine.connect() as database:
        names = sqlalchemy.inspect(database).get_table_names()
        statements = (f'SELECT t::text FROM "{name}" t' for name in names)
        return repr([database.exec_driver_sql(each).all() for each in statements])
