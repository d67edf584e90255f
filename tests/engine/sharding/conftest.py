import pytest

from microclust_core.engine.sharding import networks, sharded_run
from tests.engine.sharding.inline import InlineTasks


@pytest.fixture
def inline(monkeypatch):
    tasks = InlineTasks()
    monkeypatch.setattr(sharded_run, "Tasks", lambda _address: tasks)
    monkeypatch.setattr(networks, "_FEW_ITEMS", 1)
    return tasks
