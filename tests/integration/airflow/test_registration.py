"""The provider and its plugin register once, with the repository's plugins/ mounted."""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

from tests.integration.airflow.support.home import ROOT


def test_an_installed_wheel_registers_through_its_entry_points(worker):
    providers, plugins, errors = worker.registered()

    assert "microclust" in providers
    assert (plugins, errors) == ({"microclust": "EntryPointSource"}, {})


def test_a_checkout_that_is_not_installed_registers_through_the_folder(new_home, tmp_path):
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if "microclust" not in entry.name:
            (tmp_path / entry.name).symlink_to(entry)
    home = new_home()

    printed = subprocess.check_output(
        [sys.executable, "-S", "-m", "airflow", "plugins", "--output", "json"],
        env=home.environment | {"PYTHONPATH": f"{tmp_path}:{ROOT}"},
        cwd=home.folder,
    )

    (plugin,) = json.loads(printed.splitlines()[-1])
    assert plugin["source"] == "$PLUGINS_FOLDER/microclust_plugin.py"
