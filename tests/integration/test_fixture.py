"""The fixture that users get, in a project of their own."""

import os
import re
import subprocess
import sys

import pytest

SECOND_TEST = """

def test_the_next_test_has_an_empty_database_and_the_command_line_leads_there(microclust_driver):
    import os
    assert microclust_driver.execute_query("RETURN COUNT { () }").records[0][0] == 0
    assert microclust_driver.execute_query("SHOW CONSTRAINTS").records == []
    assert os.environ["NEO4J_URI"].startswith("bolt://127.0.0.1:")
    assert "@127.0.0.1:" in os.environ["AIRFLOW_CONN_NEO4J_DEFAULT"]
"""


@pytest.mark.slow
def test_the_manuals_example_passes_and_touches_no_server_of_the_user(pytestconfig, tmp_path):
    manual = (pytestconfig.rootpath / "docs/guides/production.md").read_text()
    (example,) = re.findall(r'```python title="test_my_job.py"\n(.*?)```', manual, re.DOTALL)
    (tmp_path / "test_my_job.py").write_text(example + SECOND_TEST)
    (tmp_path / "companies.yaml").write_text(
        (pytestconfig.rootpath / "dags/companies.yaml").read_text()
    )
    theirs = {"NEO4J_URI": "not to be read", "JAVA_TOOL_OPTIONS": "-XX:TieredStopAtLevel=1"}

    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"],
        cwd=tmp_path,
        env=os.environ | theirs,
        capture_output=True,
        text=True,
    )

    assert "2 passed" in done.stdout, done.stdout + done.stderr
