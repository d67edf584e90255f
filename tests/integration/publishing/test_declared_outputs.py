"""Three new outputs, one of each shape, declared in this file and known to no other."""

import numpy as np
import pytest
from pydantic import Field

from microclust_core.data.errors import StaleError
from microclust_core.data.results.result import CLUSTER
from microclust_core.data.runs.run import is_news, output_counts
from microclust_core.job import job as jobs
from microclust_core.job.output import section_for
from microclust_core.outputs import DECLARED, Declaration, NodeKey, Shape
from microclust_core.refresh import handover, steps
from microclust_core.store.jobs import open_job
from microclust_core.store.publishing.drop import drop_output
from tests.integration.support import towns
from tests.integration.support.graphs import debris, job_of, snapshot


def ends_of(result):
    """Each cluster's row, with its first and its last member."""
    starts, items = result.at(CLUSTER).rows
    return np.arange(len(starts) - 1), items[starts[:-1]], items[starts[1:] - 1]


def mentors(result):
    _, first, last = ends_of(result)
    once = np.unique([first, last], axis=1, return_index=True)[1]
    names = np.array([result.displays[key] for key in result.keys[last[once]]], object)
    return {"node": first[once], "other": last[once], "name": names}


def leaders(result):
    rows, first, last = ends_of(result)
    degrees = result.graph.rows.lengths()[first]
    return {"node": first, "cluster": rows, "degree": degrees, "deputy": last}


def led(result):
    rows, first, _ = ends_of(result)
    nodes, once = np.unique(first, return_index=True)
    return {"node": nodes, "cluster": rows[once]}


NEW = (
    Declaration("mentors", "mentor_type", "MENTORS", Shape.NODE_TO_NODE, mentors, {"name": str}),
    Declaration(
        "leaders",
        "leader_type",
        "LEADS",
        Shape.NODE_TO_CLUSTER,
        leaders,
        {"degree": int, "deputy": NodeKey},
    ),
    Declaration("led", "led_property", "leads", Shape.NODE_PROPERTY, led),
)
OUTPUT = {each.key: each.usual_name for each in NEW}

STORED = """RETURN [
  COLLECT { MATCH (a)-[r:MENTORS]->(b) RETURN [a.ticker, b.ticker, r.name] AS x ORDER BY x },
  COLLECT { MATCH (a)-[r:LEADS]->(k) RETURN [a.ticker, k.id, r.degree, r.deputy] AS x ORDER BY x },
  COLLECT { MATCH (a) WHERE a.leads IS NOT NULL RETURN [a.ticker, a.leads] AS x ORDER BY x }
]"""
DAMAGE = {
    "lost": "MATCH ()-[r:MENTORS|LEADS]->() WITH type(r) AS t, collect(r) AS all DELETE all[0]",
    "twice": """MATCH (a {ticker: 't03a'})-[r:MENTORS|LEADS]->(b)
        CREATE (a)-[copy:$(type(r))]->(b) SET copy = properties(r)""",
    "edited": "MATCH ({ticker: 't03a'})-[r:MENTORS|LEADS]->() SET r.name = 'x', r.degree = 'y'",
    "property lost": "MATCH (n {ticker: 't03a'}) REMOVE n.leads",
    "property moved": "MATCH (a {ticker: 't03a'}), (b {ticker: 't04b'}) SET b.leads = a.leads",
}


@pytest.fixture
def town(one_neo4j, monkeypatch):
    """What an entry in `DECLARED` does, for one test."""
    section = section_for([*DECLARED, *NEW])

    class Job(jobs.Job):
        output: section = Field(default_factory=section)

    monkeypatch.setattr(jobs, "Job", Job)
    towns.build(one_neo4j)
    return one_neo4j


def job_with(output=OUTPUT, source=None, **publishing):
    source, publishing = {"display": "name"} | (source or {}), {"verify_share": 0} | publishing
    return job_of(source=source, output=output, publishing=publishing)


def due(neo4j):
    """The three outputs, worked out in Cypher from the clusters that readers see."""
    rows = neo4j.column(
        """MATCH (k:MicroCluster), (a:Company {ticker: k.members[0]})
        MATCH (b:Company {ticker: k.members[-1]})
        RETURN [a.ticker, b.ticker, b.name, k.id, COUNT { (a)-[:SHARES_DIRECTOR]-() }]"""
    )
    assert len(rows) > 40
    return [
        sorted([a, b, name] for a, b, name, _, _ in rows),
        sorted([a, cluster, degree, b] for a, b, _, cluster, degree in rows),
        sorted([a, cluster] for a, _, _, cluster, _ in rows),
    ]


@pytest.mark.parametrize(
    "options",
    [{}, {"source": {"partition_by": "tenant"}}, {"switch_size": 1, "batch_size": 20}],
    ids=["plain", "tenants", "small commits"],
)
def test_they_are_published_and_follow_the_source_from_their_digests(town, options):
    job = job_with(**options)
    first = steps.refresh(town.database, job).run
    assert town.value(STORED) == due(town)
    assert {output_counts(first)[f"{each.name}_rows"] for each in NEW} == {first.clusters}

    town.rows("MATCH (n:Company) WHERE n.ticker IN ['t01a', 't02e'] DETACH DELETE n")
    second = steps.refresh(town.database, job).run
    assert (town.value(STORED), second.verified, debris(town)) == (due(town), 0, [])

    # No cluster differs for this, so only the output's own digest can tell.
    town.rows("MATCH ({ticker: 't05a'})-[r:SHARES_DIRECTOR]-({ticker: 't05z'}) DELETE r")
    third = steps.refresh(town.database, job).run
    assert (town.value(STORED), third.verified, third.clusters_changed) == (due(town), 0, False)
    assert (output_counts(third)["leaders_changed"], is_news(third)) == (1, True)

    before = snapshot(town, "n:Company|MicroCluster")
    assert not is_news(steps.refresh(town.database, job).run)
    assert snapshot(town, "n:Company|MicroCluster") == before


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_mended(town, damage):
    steps.refresh(town.database, job_with())
    town.rows(DAMAGE[damage])
    assert town.value(STORED) != due(town)

    # An edit changes no count, so it waits for the night that compares it.
    steps.refresh(town.database, job_with(), verify=damage == "edited")

    assert town.value(STORED) == due(town)


def test_they_are_handed_from_task_to_task(town, tmp_path):
    job = job_with(source={"partition_by": "tenant"})
    handover.save_result(steps.cluster(job, steps.extract(town.database, job)), tmp_path)

    steps.publish(town.database, job, handover.load_result(tmp_path))

    assert town.value(STORED) == due(town)


def test_a_result_from_before_the_job_asked_for_them_is_refused(town):
    results = steps.cluster(job_with({}), steps.extract(town.database, job_with({})))

    with pytest.raises(StaleError, match=r"has come to ask for output\.mentor_type"):
        steps.publish(town.database, job_with(), results)


def test_they_are_removed_when_the_job_stops_asking_and_by_drop(town):
    before = snapshot(town)
    steps.refresh(town.database, job_with())

    steps.refresh(town.database, job_with({}))
    assert town.value(STORED) == [[], [], []]

    steps.refresh(town.database, job_with())
    assert town.value(STORED) == due(town)

    drop_output(open_job(town.database, "companies"))
    assert snapshot(town) == before
