"""Profiles and titles, on a real server."""

import json
from itertools import combinations

import pandas as pd
import pytest

import microclust_core as mc
from microclust_core.data.errors import InputError
from microclust_core.refresh import handover, steps
from tests.explorer.browsing import view_of
from tests.integration.support import shapes
from tests.integration.support.graphs import debris, job_of, set_edges, snapshot, write_job
from tests.integration.support.places import departments, placing_job, refreshed
from tests.integration.support.shapes import ask

DESCRIBED = {"describe": ["unit", "founded"]}
JOB = placing_job(source=DESCRIBED)
UNITS = {"0": "半导体", "1": "Regional banks", "2": "Société", "3": "Steel"}


@pytest.fixture
def companies(neo4j):
    set_edges(neo4j, departments())
    neo4j.rows(
        """MATCH (n:Company) SET n.unit = $units[left(n.ticker, 1)]
        WITH n WHERE n.ticker STARTS WITH '3' SET n.founded = date('2001-02-03')
        WITH count(*) AS _ MATCH (a {ticker: '1a4'}), (b {ticker: '1b4'})
        SET a.unit = 'Steel' REMOVE b.unit""",
        units=UNITS,
    )
    return neo4j


def titles(neo4j):
    return dict(neo4j.column("MATCH (k:MicroCluster) RETURN [k.members[0], k.title]"))


@pytest.mark.every_release
def test_a_job_publishes_what_python_finds_and_the_queries_return_it(
    companies, microclust, tmp_path
):
    handover.save_extract(steps.extract(companies.database, JOB), tmp_path)
    handover.save_result(steps.cluster(JOB, handover.load_extract(tmp_path)), tmp_path)
    steps.publish(companies.database, JOB, handover.load_result(tmp_path))

    rows = companies.rows(
        "MATCH (n:Company) RETURN n.ticker AS key, n.unit AS unit, n.founded AS founded"
    )
    result = mc.cluster(pd.DataFrame(departments())).describe(pd.DataFrame(rows))
    stored = companies.column("MATCH (k:MicroCluster) RETURN [k.title, k.profile]")
    assert sorted(stored) == sorted([k.title, list(map(str, k.profile))] for k in result.clusters)

    (cluster,) = ask(microclust, "clusters_of", "id", key="1a4")
    assert ask(microclust, "clusters_of", "title", key="1a4") == ["Regional banks (1a0)"]
    assert ask(microclust, "peers", "together", key="1a4", limit=1) == ["Regional banks (1a0)"]
    assert ask(microclust, "peers", "via", key="0z", limit=2) == [[], ["0a0"]]
    assert ask(microclust, "profile", "count", id=cluster) == [4]
    assert ask(microclust, "odd_members", "value", id=cluster) == ["Steel"]
    assert ask(microclust, "odd_members") == ["1a4"]
    assert ask(microclust, "missing_values") == ["1b4"]
    assert ask(microclust, "missing_values", "usual") == ["Regional banks"]
    for text in ("societe", "导体", "UNIT: banks"):
        assert ask(microclust, "search", "level", text=text) == [None, None, None, 1]
    assert (
        "Try fewer words" in microclust("query", "search", "--job=companies", "--param=text=?").err
    )
    assert ask(microclust, "exposure", "id", key="0z") == ask(
        microclust, "place_of", "id", key="0z"
    )


@pytest.mark.parametrize("publishing", [{}, {"switch_size": 1}], ids=["in place", "stand-ins"])
def test_titles_outlast_a_night_and_follow_the_properties(companies, publishing):
    job = placing_job(source=DESCRIBED, publishing=publishing)
    refreshed(companies, job)
    before = titles(companies)
    companies.rows("MATCH (k:MicroCluster WHERE k.members[0] = '3c0') SET k.owner = 'me'")
    companies.rows(
        "MATCH (k:MicroCluster WHERE k.members[0] = '1c0') SET k.title = 7 REMOVE k.profile"
    )
    companies.rows("MATCH (n:Company WHERE n.ticker STARTS WITH '2a') SET n.unit = 'Ships'")
    joining = [(new, f"0a{n}") for new in ("0x", "0y", "0w") for n in range(1, 5)]
    set_edges(companies, [*departments(3), *joining, *combinations(["0x", "0y", "0w"], 2)])

    refreshed(companies, job)

    kept = {key: title for key, title in before.items() if key[0] != "3"}
    assert titles(companies) == kept | {"2a0": "Ships"}
    assert companies.column("MATCH (k:MicroClusterRetired) RETURN k.title") == [before["3c0"]]
    assert debris(companies) == []


def test_a_users_own_title_is_never_overwritten_or_removed(companies, microclust, caplog):
    plain, output = placing_job(), "n:MicroCluster|MicroClusterGroup"
    refreshed(companies, plain)
    assert microclust("query", "odd_members", "--job", "companies").status == 2
    note = "MATCH (k:MicroCluster WHERE k.members[0] = '0a0') SET k.title = 'mine'"
    companies.rows(note)
    with pytest.raises(InputError, match="would overwrite the property title") as refusal:
        steps.refresh(companies.database, JOB)
    companies.rows(str(refusal.value).partition("as in: ")[2])
    before = snapshot(companies, output)

    run = refreshed(companies, placing_job(source={"describe": ["unit", "foundd"]}))
    assert (run.clusters_changed, run.updated) == (False, 12)
    assert "'foundd' to describe clusters by. Did you mean 'founded'?" in caplog.text
    refreshed(companies, plain)

    assert snapshot(companies, output) == before
    companies.rows(note)
    assert (refreshed(companies, plain).updated, titles(companies)["0a0"]) == (0, "mine")


def test_a_dry_run_that_brings_titles_lists_untitled_clusters_too(companies, microclust, tmp_path):
    refreshed(companies, placing_job())
    set_edges(companies, [*departments(3), *combinations("uvwx", 2)])
    job = write_job(tmp_path, source=DESCRIBED, clustering={})
    plan = microclust("refresh", job, "--dry-run").out
    assert (" title " in plan, "dissolved  3a0, " in plan, "u, v, w" in plan) == (True,) * 3


RECORDS = {"relationships": "SHARES_DIRECTOR"}


@pytest.mark.parametrize(
    ("source", "title"),
    [
        ({"direction": "out", "label": ["Company", "Item"], "display": "name"}, "Around A1, A2"),
        ({"relationships": None, "records": RECORDS}, "A1, A2"),
        (
            {"relationships": None, "records": RECORDS | {"two_sided": True, "key": "ticker"}},
            "A1, A2",
        ),
        ({"relationships": None, "records": {"property": "items"}}, "a1, a2"),
    ],
    ids=["direction", "records", "two sides", "a property"],
)
@pytest.mark.slow
def test_without_properties_every_kind_of_job_has_partners_or_items(
    one_neo4j, microclust, tmp_path, source, title
):
    buyers, items = ([g + n for g in "abc" for n in some] for some in ("wxyz", "123"))
    shapes.companies(one_neo4j, buyers)
    shapes.companies(one_neo4j, items, "Item")
    shapes.link(one_neo4j, [(b, item) for b in buyers for item in items if b[0] == item[0]])
    one_neo4j.rows("MATCH (n) SET n.name = toUpper(n.ticker), n.items = [(n)-->(i) | i.ticker]")
    job = job_of(source=source | {"describe": True}, clustering={})

    handover.save_result(steps.cluster(job, steps.extract(one_neo4j.database, job)), tmp_path)
    steps.publish(one_neo4j.database, job, handover.load_result(tmp_path))

    assert ask(microclust, "clusters_of", "title", key="aw") == [title]
    assert ask(microclust, "exposure", "title", key="aw") == [title] * ("direction" not in source)
    assert steps.rehearse(one_neo4j.database, job).run.updated == 0


@pytest.mark.slow
def test_each_tenant_is_its_own_population_and_the_explorer_shows_all(
    one_neo4j, microclust, explore, tmp_path
):
    set_edges(one_neo4j, [(t + a, t + b) for t in "xy" for a, b in departments()])
    one_neo4j.rows(
        """MATCH (n:Company) SET n.tenant = left(n.ticker, 1), n.ticker = substring(n.ticker, 1)
        SET n.unit = CASE WHEN n.tenant = 'x' OR n.ticker = '0a4' THEN 'Steel'
                          ELSE $units[left(n.ticker, 1)] END""",
        units=UNITS,
    )
    source = {"describe": "unit", "partition_by": "tenant"}
    job = write_job(tmp_path, source=source, clustering={"levels": "auto"})
    assert microclust("refresh", job).status == 0

    assert set(ask(microclust, "search", "partition", text="steel")) == {"y"}
    assert microclust("report", job, "--out", tmp_path / "page.html").status == 0
    explorer = explore(tmp_path / "page.html")
    assert sorted(explorer.frame.locator(".treemap text").all_text_contents()) == ["x", "y"]
    odd = json.loads(microclust("query", "odd_members", "--job=companies", "--format=json").out)
    explorer.go(view_of("cluster", odd[0]["id"])).shows("半导体 (0a0)")
    assert explorer.subjects("The odd ones out") == ["y:0a4"]
    assert [row["value"] for row in one_neo4j.rows(explorer.cypher()["Profile"])] == ["半导体"]
    explorer.go(view_of("search", "banks"))
    found = one_neo4j.rows(explorer.cypher()["Clusters and groups"])
    assert sorted(explorer.rows("Clusters and groups"))[0][0] == min(row["title"] for row in found)
