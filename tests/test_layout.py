"""Rules of the source's layout that import-linter cannot state."""

import ast
from collections import Counter

import pytest


@pytest.fixture(scope="module")
def modules(pytestconfig):
    folders = (pytestconfig.rootpath / name for name in ("microclust_core", "plugins"))
    return [path for folder in folders for path in folder.rglob("*.py")]


def test_no_folder_has_more_than_15_modules(modules):
    sizes = Counter(path.parent for path in modules)
    assert [folder for folder, size in sizes.items() if size > 15] == []


def test_a_class_name_has_one_meaning(modules):
    names = Counter(
        node.name
        for path in modules
        if path.name != "model.py"  # It has the old classes' names, to open their pickles.
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_only_the_storage_asks_whether_rows_are_in_shards(modules):
    asking = [path.name for path in modules if ", Spread)" in path.read_text()]
    assert asking == ["storage.py"]
