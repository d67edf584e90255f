"""The built wheel and a git URL, in an environment that holds nothing of the checkout."""

import base64
import os
import re
import subprocess
import sys
import venv
import zipfile
import zlib
from pathlib import Path

import pytest

from tests.integration.support.tutorial import follow_the_tutorial

ROOT = Path(__file__).parents[2]
CONSTRAINTS = ROOT / os.environ.get("CONSTRAINTS", "constraints.txt")

needs_git = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="This is not a git checkout.")


def run(*command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(*arguments):
    return run(sys.executable, "-m", "pip", "--disable-pip-version-check", *arguments)


def files_in(wheel):
    with zipfile.ZipFile(wheel) as archive:
        return set(archive.namelist())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    (built,) = folder.iterdir()
    return built


def test_the_wheel_is_pure_python_and_holds_every_statement_and_script(wheel):
    def under(folder, prefix):
        found = (path for path in (ROOT / folder).rglob("*") if "__pycache__" not in path.parts)
        return {f"{prefix}/{p.relative_to(ROOT / folder).as_posix()}" for p in found if p.is_file()}

    assert wheel.name.endswith("-py3-none-any.whl")
    assert {name for name in files_in(wheel) if ".dist-info/" not in name} == (
        under("microclust_core", "microclust_core")
        | under("cypher", "microclust_core/cypher")
        | under("plugins/microclust_airflow", "microclust_airflow")
    )


@needs_git
def test_a_git_url_builds_the_same_files(wheel, tmp_path):
    if run("git", "status", "--porcelain", cwd=ROOT) and not os.environ.get("CI"):
        pytest.skip("The work tree differs from its last commit.")
    pip("wheel", "--no-deps", "--wheel-dir", tmp_path, f"git+{ROOT.as_uri()}")
    assert files_in(*tmp_path.iterdir()) == files_in(wheel)


@pytest.mark.long
@pytest.mark.parametrize("origin", ["wheel", pytest.param("git", marks=needs_git)])
def test_the_package_alone_runs_the_readmes_commands_and_pulls_no_airflow(
    wheel, tmp_path, one_neo4j, origin
):
    programs = tmp_path / "env" / "bin"
    venv.create(programs.parent)
    into = ("--python", programs / "python")
    package = wheel if origin == "wheel" else f"git+{ROOT.as_uri()}"
    pip(*into, "install", "--no-compile", "--constraint", CONSTRAINTS, package)
    pip(*into, "check")
    assert "apache-airflow" not in pip(*into, "freeze")
    printed = run(programs / "microclust", "demo", "--uri", one_neo4j.access.uri, cwd=tmp_path)
    assert "read back with Cypher" in printed
    query, table = re.search(
        r"(?s)```cypher\n(.*?)```\n\n(.*?)\n\n", (ROOT / "README.md").read_text()
    ).groups()
    rows = [f"| {' | '.join(map(str, row.values()))} |" for row in one_neo4j.rows(query)]
    assert rows == table.splitlines()[2:]
    assert "<script" in (tmp_path / "microclust-demo.html").read_text(encoding="utf-8")

    for command in (
        "drop demo",
        "init --out j.yaml",
        "refresh j.yaml",
        "report j.yaml --out j.html",
    ):
        run(programs / "microclust", *command.split(), cwd=tmp_path)
    ids = one_neo4j.column("MATCH (k:MicroCluster) RETURN k.id")
    (packed,) = re.findall(r'id="facts"[^>]*>([^<]*)', (tmp_path / "j.html").read_text("utf-8"))
    facts = zlib.decompress(base64.b64decode(packed)).decode()
    assert ids
    assert [each for each in ids if each not in facts] == []


@pytest.mark.long
@pytest.mark.parametrize("origin", ["wheel", pytest.param("git", marks=needs_git)])
def test_the_package_with_its_extras_runs_the_tutorial(wheel, tmp_path, origin):
    programs = tmp_path / "env" / "bin"
    venv.create(programs.parent)
    # Beside extras, older versions of pip take only a URL that has a host.
    url = wheel.as_uri() if origin == "wheel" else f"git+file://localhost{ROOT}"
    package = f"microclust[server,airflow] @ {url}"
    pip("--python", programs / "python", "install", "--constraint", CONSTRAINTS, package)

    follow_the_tutorial(tmp_path, programs)
