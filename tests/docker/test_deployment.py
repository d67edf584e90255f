"""What can be checked of docker/ and the workflow without a Docker engine."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from cryptography.fernet import Fernet

from microclust_core.engine import warm_up as warm_up_module
from microclust_core.files.jobs import read_job
from microclust_core.servers.releases import LONG_TERM
from tests.programs import programs

ROOT = Path(__file__).parents[2]
COMPOSE = (ROOT / "docker/compose.yaml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
DOCKERFILE = (ROOT / "docker/Dockerfile").read_text()


@pytest.fixture(scope="module")
def check():
    with programs(**{name: name for name in ("actionlint", "docker-compose")}) as found:
        yield lambda name, *arguments: subprocess.run(
            [found[name], *arguments], capture_output=True, text=True
        )


def test_actionlint_accepts_the_workflow(check):
    checked = check("actionlint", ROOT / ".github/workflows/tests.yml")
    assert checked.returncode == 0, checked.stdout + checked.stderr


def test_docker_compose_accepts_the_file_once_the_secrets_are_made(check, tmp_path):
    command = ("docker-compose", "--file", shutil.copy(ROOT / "docker/compose.yaml", tmp_path))
    assert "run ./make-env.sh first" in check(*command, "config").stderr

    subprocess.run([shutil.copy(ROOT / "docker/make-env.sh", tmp_path)], check=True)

    checked = check(*command, "config")
    assert (checked.returncode, checked.stderr) == (0, "")
    assert yaml.safe_load(checked.stdout)["services"].keys() == SERVICES.keys()


def test_images_are_pinned_to_the_tested_versions():
    airflow = re.search(r"^apache-airflow==(.*)", (ROOT / "constraints.txt").read_text(), re.M)[1]
    assert f"FROM apache/airflow:slim-{airflow}-python3.11 AS base\n" in DOCKERFILE
    assert SERVICES["neo4j"]["image"] == f"neo4j:{LONG_TERM}"
    assert re.fullmatch(r"postgres:\d+\.\d+", SERVICES["postgres"]["image"])


def test_ports_are_on_loopback_and_every_lasting_service_has_a_health_check():
    ports = [port for service in SERVICES.values() for port in service.get("ports", ())]
    assert {port.partition(":")[0] for port in ports} == {"127.0.0.1"}
    unchecked = {name for name, service in SERVICES.items() if "healthcheck" not in service}
    assert unchecked == {name for name, service in SERVICES.items() if service["restart"] == "no"}


def test_the_build_copies_only_what_exists_and_is_let_into_its_context():
    allowed = (ROOT / "docker/Dockerfile.dockerignore").read_text().split()
    copies = re.findall(r"^COPY \S+ (.*) \S+$", DOCKERFILE, re.M)
    sources = {source for line in copies for source in line.split()}
    assert sources == {line[1:] for line in allowed if line.startswith("!")}
    assert all((ROOT / source).exists() for source in sources)
    assert read_job(ROOT / "docker/demo.yaml").source.relationships == ("TRADES_WITH",)


def test_the_image_compiles_for_a_named_processor_and_no_service_hides_the_builds():
    warm_up = DOCKERFILE.index(f"python -m {warm_up_module.__name__}\n")
    for setting in ("NUMBA_CACHE_DIR=", "NUMBA_CPU_NAME=", 'NUMBA_CPU_FEATURES=""', "pip install"):
        assert DOCKERFILE.rindex(setting) < warm_up
    folder = Path(re.search(r"NUMBA_CACHE_DIR=(\S+)", DOCKERFILE)[1])
    for service in SERVICES.values():
        assert not [name for name in service["environment"] if name.startswith("NUMBA_")]
        mounts = [volume.partition(":")[2] for volume in service.get("volumes", ())]
        assert not any(map(folder.is_relative_to, mounts))


def test_secrets_have_no_default_and_are_made_once(tmp_path):
    script, file = shutil.copy(ROOT / "docker/make-env.sh", tmp_path), tmp_path / ".env"

    def made():
        subprocess.run([script], check=True, capture_output=True)
        return dict(line.split("=", 1) for line in file.read_text().splitlines())

    first = made()
    assert made() == first
    assert file.stat().st_mode & 0o077 == 0
    Fernet(first["AIRFLOW_FERNET_KEY"])
    assert set(re.findall(r"(?<!\$)\$\{(\w+)(..)", COMPOSE)) == {(name, ":?") for name in first}
    file.unlink()
    assert not set(made().values()) & set(first.values())
    for service in SERVICES.values():
        for name, value in service["environment"].items():
            assert "${" in value or not re.search(r"PASSWORD$|SECRET|KEY|_AUTH$|CONN", name)


@pytest.mark.long
def test_what_the_image_installs_has_celery_kubernetes_and_s3(tmp_path):
    uv, folder = Path(sys.executable).with_name("uv"), tmp_path / "image"
    wanted = ["-c", "constraints.txt", "-r", "docker/requirements.txt", ".[airflow,fast]"]
    subprocess.run([uv, "venv", "--quiet", "--python", sys.executable, folder], check=True)
    subprocess.run([uv, "pip", "install", "-q", "--python", folder, *wanted], cwd=ROOT, check=True)
    code = """
from airflow.sdk.io import has_fs
from airflow.providers.celery.executors.celery_executor import CeleryExecutor
from airflow.providers.cncf.kubernetes.executors.kubernetes_executor import KubernetesExecutor
import redis, s3fs, microclust_airflow
assert has_fs("s3")
"""
    subprocess.run([folder / "bin/python", "-c", code], env={"AIRFLOW_HOME": tmp_path}, check=True)
