"""What the package declares is what the workflow tests."""

import re

import yaml
from packaging.version import Version

from tests.packaging.bounds import PROJECT, ROOT, lower_bounds

WORKFLOW = yaml.safe_load((ROOT / ".github/workflows/tests.yml").read_text())
MATRIX = WORKFLOW["jobs"]["tests"]["strategy"]["matrix"]["include"]


def test_every_lower_bound_is_pinned_and_in_the_workflow():
    pins = dict(line.split("==") for line in (ROOT / "constraints-lowest.txt").read_text().split())
    bounds = lower_bounds()

    assert {name: Version(pins[name]) for name in bounds} == {
        name: Version(bound) for name, bound in bounds.items()
    }
    assert len(bounds) > len(PROJECT["dependencies"])
    assert "constraints-lowest.txt" in {each["constraints"] for each in MATRIX}


def test_the_workflow_runs_every_python_that_is_named():
    named = re.findall(r"Python :: (3\.\d+)", " ".join(PROJECT["classifiers"]))

    assert {each["python"] for each in MATRIX} == set(named)
    assert PROJECT["requires-python"] == f">={named[0]}"


def test_the_changelog_has_this_version():
    assert f"\n## {PROJECT['version']}\n" in (ROOT / "CHANGELOG.md").read_text()
