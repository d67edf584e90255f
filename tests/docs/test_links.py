import re

import pytest

from tests.docs.examples import ROOT

# `make docs` checks the links of the pages in docs/.
PAGES = sorted(ROOT.glob("*.md"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_page_and_a_heading(page):
    links = re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    pages = (*PAGES, *ROOT.glob("docs/**/*.md"))
    paths = {page.relative_to(ROOT).as_posix() for page in pages} - {"README.md", "docs/index.md"}
    assert [path for path in paths if f"({path})" not in readme] == []


def test_the_site_lists_every_page():
    listed = re.findall(r"- (\S+\.md)$", (ROOT / "mkdocs.yml").read_text(), re.MULTILINE)
    assert sorted(ROOT / "docs" / name for name in listed) == sorted(ROOT.glob("docs/**/*.md"))


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_every_path_that_a_guide_to_the_code_names_exists(page):
    folders = ("microclust_core", "plugins", "cypher", "tests", "benchmarks", "docs")
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*")]
    endings = [f"{path.as_posix()}{'/' * path.is_dir()}" for path in (*paths, *ROOT.iterdir())]
    named = re.findall(r"`([\w/.]+(?:/|\.py|\.js|\.ts))`", (ROOT / page).read_text("utf-8"))
    assert named
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in endings)] == []


@pytest.mark.parametrize("layer", ["", "engine", "files", "store", "explorer/assets"])
def test_the_architecture_lists_every_folder(layer):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    table = page.partition(f"\n\n| `{layer or 'microclust_core'}/` |")[2].partition("\n\n")[0]
    folders = {path.name for path in (ROOT / "microclust_core" / layer).glob("[a-z]*/")}
    assert set(re.findall(r"^\| `(\w+)/`", table, re.MULTILINE)) == folders
