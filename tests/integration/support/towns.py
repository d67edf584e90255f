"""A source with all that any kind of job reads, large enough that a change touches little of it."""

import random
from itertools import combinations
from pathlib import Path
from tempfile import TemporaryDirectory

from microclust_core.data.runs.run import CLUSTER_CHANGES, GROUP_CHANGES, LATER_CHANGES, SIZES
from microclust_core.refresh import steps
from tests.integration.support.graphs import job_of
from tests.integration.support.places import OUTPUT

TEAMS, SIZE = 48, 5
WRITTEN = (*CLUSTER_CHANGES, *GROUP_CHANGES, *LATER_CHANGES)
_BUYING = {"relationships": "BUYS", "label": "Product", "key": "sku"}
_FULL = {"clustering": {"levels": "auto"}, "output": OUTPUT}
_DESCRIBED = {"describe": "sector", "display": "name"}
KINDS = {
    "plain": {},
    "everything": {"source": _DESCRIBED | {"where_node": {"active": {"equals": True}}}, **_FULL},
    "tenants": {"source": _DESCRIBED | {"partition_by": "tenant", "key": "number"}, **_FULL},
    "weights": {"source": {"weight": "amount", "key": ["tenant", "number"]}, "clustering": {}},
    "direction": {
        "source": {"direction": "out"},
        "clustering": {"threshold": 0.5, "min_common": 2, "min_size": 2},
    },
    "records": {"source": {"relationships": None, "records": _BUYING, "describe": True}},
    "two sides": {
        "source": {"relationships": None, "records": _BUYING | {"two_sided": True}},
        "clustering": {},
        "output": {"node_property": "peerGroup"},
    },
    "query": {
        "source": {
            "relationships": None,
            "query": "MATCH (a:Company)-[:SHARES_DIRECTOR]->(b:Company) "
            "RETURN a.ticker AS source, b.ticker AS target",
        }
    },
}


def town_job(kind, share=0.1, **publishing):
    return job_of(**KINDS[kind], publishing={"verify_share": share} | publishing)


def build(neo4j):
    """Teams in departments of three, each with a hanger-on. Two tenants have the same numbers."""
    rng, half = random.Random(0), TEAMS // 2
    teams = [[f"t{team:02}{member}" for member in "abcdez"] for team in range(TEAMS)]
    nodes = [
        {"ticker": key, "name": key.upper(), "sector": f"s{at % 7}", "active": True}
        | {"tenant": f"n{at // half}", "number": at % half * 10 + place}
        for at, team in enumerate(teams)
        for place, key in enumerate(team)
    ]
    pairs = [
        pair for team in teams for pair in [*combinations(team[:SIZE], 2), (team[0], team[-1])]
    ]
    for first in range(0, TEAMS, 3):
        for one, other in combinations(teams[first : first + 3], 2):
            pairs += [(one[n], other[(n + 1) % SIZE]) for n in range(4)]
    neo4j.rows("UNWIND $nodes AS node CREATE (n:Company) SET n = node", nodes=nodes)
    neo4j.rows(
        """MATCH (n:Company) WITH n ORDER BY n.ticker WITH collect(n) AS nodes
        UNWIND $edges AS edge
        WITH nodes[edge[0]] AS a, nodes[edge[1]] AS b, edge[2] AS amount
        CREATE (a)-[:SHARES_DIRECTOR {amount: amount}]->(b)""",
        edges=[
            [
                *(int(key[1:3]) * 6 + "abcdez".index(key[3]) for key in pair),
                rng.randint(1, 5) + 9 * (pair[0][:3] == pair[1][:3]),
            ]
            for pair in pairs
        ],
    )
    neo4j.rows(
        """MATCH (n:Company) WHERE NOT n.ticker ENDS WITH 'z'
        WITH left(n.ticker, 3) AS team, collect(n) AS buyers
        UNWIND range(1, 4) AS number
        CREATE (p:Product {sku: team + number})
        FOREACH (n IN buyers | CREATE (n)-[:BUYS]->(p))"""
    )


def written(run):
    return {name: getattr(run, name) for name in WRITTEN if getattr(run, name)}


def due(neo4j, job):
    """What a comparison of the whole output would write."""
    report = steps.rehearse(neo4j.database, job, verify=True)
    assert report.run.verified == 1
    return report


def checked_night(neo4j, job):
    """Refresh, and see that this did just what a comparison of everything would have done."""
    results = steps.cluster(job, steps.extract(neo4j.database, job, may_skip=True))
    wanted = due(neo4j, job)
    with TemporaryDirectory() as folder:
        steps.plan(neo4j.database, job, results, keep_in=Path(folder))
        report = steps.publish(neo4j.database, job, results, kept_in=Path(folder))
    assert report.failures == []
    assert written(report.run) == written(wanted.run)
    assert sorted(report.changes) == sorted(wanted.changes)
    assert written(due(neo4j, job).run) == {}
    for name in (*SIZES, "groups", "near", "levels", "threshold"):
        assert getattr(report.run, name) == getattr(wanted.run, name), name
    return report.run
