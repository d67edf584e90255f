"""Jobs whose nodes are related in several ways, and through other nodes."""

import json

import pytest
import yaml

import microclust_core as mc
from microclust_core.refresh import steps
from tests.integration.sources.test_kinds import AUTO, KINDS, shoppers
from tests.integration.support import startups
from tests.integration.support.graphs import job_of, write_job
from tests.integration.support.shapes import ask, companies, join, settled, tagged
from tests.integration.support.startups import BACKED, CLUSTERS, INVESTORS, SOURCE

ALL = sorted(map("".join, CLUSTERS))


def published(neo4j, source=SOURCE, **sections):
    run = steps.refresh(neo4j.database, job_of(source=source, **AUTO | sections), force=True).run
    return sorted(tagged(neo4j)), run


def only(**signals):
    return SOURCE | {"signals": signals}


@pytest.mark.every_release
def test_paths_and_a_property_each_give_clusters_and_a_city_gives_none(neo4j):
    startups.fill(neo4j)
    settled(neo4j, SOURCE, output={"near_type": "NEAR"}, clustering={"levels": "auto"})
    assert sorted(tagged(neo4j)) == ALL


def test_every_place_says_what_each_signal_gave(one_neo4j, microclust, tmp_path, explore):
    startups.fill(one_neo4j)
    job = write_job(tmp_path, source=SOURCE, **AUTO)
    checked, refreshed = microclust("check", job).out, microclust("refresh", job).out
    result = mc.published(job, one_neo4j.driver)

    roles = {"investors": "ties", "payments": "ties", "phone": "ties", "city": "crowded"}
    assert result.signals().set_index("signal")["role"].to_dict() == roles
    stored = json.loads(one_neo4j.value("MATCH (r:MicroClusterRun) RETURN r.signals"))
    assert stored == result.signals().to_dict("records")
    assert "30 of all 47 nodes" in checked
    assert all(name in text for name in roles for text in (checked, refreshed))
    assert "17 of all 47 nodes are in a cluster (36%), and 30 have no tie at all" in refreshed
    result.to_html(tmp_path / "page.html")
    shown = explore(tmp_path / "page.html").frame.inner_text("main")
    assert "30 have no tie at all" in shown
    assert "crowded" in shown


def test_titles_and_evidence_name_the_signal_and_the_item(one_neo4j, microclust):
    startups.fill(one_neo4j)
    published(one_neo4j)
    title = "MATCH ({tag: $tag})-[:IN_CLUSTER]->(k) RETURN k.title"
    assert one_neo4j.value(title, tag="b0") == "investors: Birch (5 of 5)"
    assert "Biotech" in one_neo4j.value(title, tag="a0")
    shared = ask(microclust, "shared_items", "item", key="a0", other="a1")
    assert shared == ["Alder", "Ash", "Lyon"]


def test_a_condition_holds_on_a_node_within_the_path(one_neo4j):
    startups.fill(one_neo4j)
    recent = {"path": INVESTORS, "where": {"round.date": {"min": "2011-01-01"}}}
    assert published(one_neo4j, only(investors=recent))[0] == ["".join(BACKED[1])]


def test_a_path_back_to_the_label_may_go_through_its_items(one_neo4j):
    startups.fill(one_neo4j)
    back = {"path": INVESTORS + "-[:JOINED]->(:Round)-[:FUNDED]->(:Company)"}
    assert published(one_neo4j, only(investors=back))[0] == list(map("".join, BACKED))


def test_each_tenant_has_its_own_clusters_though_they_share_investors(one_neo4j):
    for tenant in ("north", "south"):
        startups.fill(one_neo4j, tenant)
    published(one_neo4j, SOURCE | {"partition_by": "tenant"})
    found = one_neo4j.rows(
        """MATCH (n)-[:IN_CLUSTER]->(k) WITH k, n ORDER BY n.tag
        RETURN k.id, collect(DISTINCT n.tenant) AS tenants, collect(n.tag) AS tags"""
    )
    wanted = [([tenant], tags) for tenant in ("north", "south") for tags in CLUSTERS]
    assert sorted((row["tenants"], row["tags"]) for row in found) == wanted


@pytest.mark.parametrize(
    "kind",
    ["weights", *(pytest.param(k, marks=pytest.mark.long) for k in ("direction", "vectors"))],
)
def test_any_kind_of_source_is_a_signal_alone_or_beside_another(one_neo4j, kind):
    fill, keys, expected = KINDS[kind]
    fill(one_neo4j)
    published(one_neo4j, keys)
    signal = {"relationships": "SHARES_DIRECTOR"} | keys

    found, run = published(one_neo4j, {"relationships": None, "signals": {"one": signal}})
    assert (found, run.born, run.updated) == (expected, 0, 0)

    companies(one_neo4j, "xyz", phone="555")
    both = {"one": signal, "phone": {"property": "phone"}}
    assert published(one_neo4j, {"relationships": None, "signals": both})[0] == [*expected, "xyz"]


def test_a_query_is_a_signal_with_its_parameters(one_neo4j):
    startups.fill(one_neo4j)
    query = """MATCH (a:Company), (b:Company) WHERE a.tag IN $tags AND b.tag IN $tags
    RETURN a.tag AS source, b.tag AS target"""
    asked = {"query": query, "parameters": {"tags": ["s0", "s1", "s2"]}}
    found, _ = published(one_neo4j, only(asked=asked, phone={"property": "phone"}))
    assert found == ["s0s1s2", "t0t1t2"]


def test_less_distance_is_closer_and_a_weight_of_that_name_draws_a_warning(
    one_neo4j, microclust, tmp_path
):
    companies(one_neo4j, "abcdefghijkl")
    join(one_neo4j, "abcdefghijkl", km=900)
    join(one_neo4j, "abcd", "efgh", "ijkl", km=2)
    assert published(one_neo4j, {"distance": "km"})[0] == ["abcd", "efgh", "ijkl"]
    assert "distance: km" in microclust("check", write_job(tmp_path, source={"weight": "km"})).err


@pytest.mark.parametrize("property", ["place", ["lat", "lon"]])
def test_places_are_points_or_two_properties(one_neo4j, property):
    companies(one_neo4j, "abcdefghijkl")
    one_neo4j.rows(
        """UNWIND range(0, 11) AS at MATCH (n {tag: substring('abcdefghijkl', at, 1)})
        SET n.lat = [10, 20, -17][at / 4] + at / 1e3,
          n.lon = [20, 40, 179.999 * (-1) ^ at][at / 4]
        SET n.place = point({latitude: n.lat, longitude: n.lon})"""
    )
    source = {"relationships": None, "vectors": {"property": property, "metric": "haversine"}}
    assert published(one_neo4j, source)[0] == ["abcd", "efgh", "ijkl"]


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        ({"path": "<-[:FUNDS]-(:Round)"}, "Did you mean 'FUNDED'"),
        ({"path": "<-[:FUNDED]-(:Rounds)"}, "Did you mean 'Round'"),
        ({"path": "-[:FUNDED]->(:Round)"}, "arrows"),
        ({"property": "phonne"}, "Did you mean 'phone'"),
        ({"path": INVESTORS, "where": {"round.dat": {"min": 1}}}, "Did you mean 'date'"),
    ],
)
def test_check_names_a_slip_in_a_signal(one_neo4j, microclust, tmp_path, signal, message):
    startups.fill(one_neo4j)
    source = only(one=signal, payments=SOURCE["signals"]["payments"])
    assert message in microclust("check", write_job(tmp_path, source=source)).err


def test_init_passes_through_connectors_and_says_what_is_crowded(one_neo4j, microclust, tmp_path):
    startups.fill(one_neo4j)
    job = tmp_path / "companies.yaml"
    assert microclust("init", "--label", "Company", "--out", job).status == 0
    signals = yaml.safe_load(job.read_text())["source"]["signals"]
    assert signals["investor"] == {"path": INVESTORS.replace("round:", ":")}
    assert signals["city"]["supporting"]
    assert microclust("refresh", job).status == 0
    assert set(ALL) <= set(tagged(one_neo4j))


def test_init_lists_the_other_labels_that_could_be_the_subject(one_neo4j, microclust):
    shoppers(one_neo4j)
    assert "The subject could also be" in microclust("init").out


def test_init_says_that_nodes_have_no_common_label(one_neo4j, microclust):
    one_neo4j.rows("CREATE (:ASH)-[:R]->(:ELM)-[:R]->(:OAK)-[:R]->(:YEW)-[:R]->(:FIR)")
    outcome = microclust("init")
    assert (outcome.status, "no common label" in outcome.err) == (2, True)
