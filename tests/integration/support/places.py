"""A job with places, levels and labels, and what it has published in plain terms."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from microclust_core.refresh import steps
from microclust_core.refresh.planning.wanted import spelt_out, wanted_of
from tests.integration.support.graphs import job_of

OUTPUT = {"near_type": "NEAR_CLUSTER", "node_property": "peerGroup"}


def placing_job(name="companies", source=None, **sections):
    return job_of(name, source, **{"clustering": {"levels": "auto"}, "output": OUTPUT} | sections)


def departments(count=4):
    """Each has three teams of five, as in "0a1", with a tail, and beside them is a path."""
    edges = [("p", "q"), ("q", "r")]
    for at in range(count):
        teams = [[f"{at}{team}{member}" for member in range(5)] for team in "abc"]
        edges += [pair for team in teams for pair in combinations(team, 2)]
        edges += [(a[n], b[(n + 1) % 5]) for a, b in combinations(teams, 2) for n in range(4)]
        edges += [(f"{at}a0", f"{at}z"), (f"{at}c4", f"{(at + 1) % count}b4")]
    return edges


def labels(neo4j):
    statement = "MATCH (n WHERE n.peerGroup IS NOT NULL) RETURN [n.ticker, n.peerGroup]"
    return dict(neo4j.column(statement))


def shown(neo4j):
    """Each cluster and group that readers see: its level, members, near nodes and parents."""
    rows = neo4j.column(
        """MATCH (k:MicroCluster|MicroClusterGroup)
        RETURN [CASE WHEN k:MicroClusterGroup THEN k.level ELSE -1 END, k.members,
          COLLECT {
            MATCH (n)-[m:NEAR_CLUSTER]->(k)
            RETURN [n.ticker, m.strength, m.ties, m.via] ORDER BY n.ticker
          },
          [(k)-[:PART_OF]->(g:MicroClusterGroup) | g.members]]"""
    )
    return sorted(rows)


def due(job, results):
    """What `shown` should give for a result, and the members of each node's label."""
    rows, named = [], {}
    for part in results.parts:
        wanted = wanted_of(part.result, job)
        clusters = [
            edit.cluster for edit in spelt_out(wanted, np.arange(wanted.row_count), job.source)
        ]
        members, near = [list(each.members) for each in clusters], defaultdict(list)
        if table := wanted.tables.get("near"):
            keyed = (
                wanted.keys[table["node"]],
                table["strength"],
                table["ties"],
                wanted.keys[table["via"]],
            )
            for at, *row in zip(table["cluster"], *(each.tolist() for each in keyed), strict=True):
                near[at].append(row)
        for at, (level, parent) in enumerate(zip(*wanted.clusters.values(), strict=True)):
            rows.append(
                [level, members[at], sorted(near[at]), [members[parent]] * (int(parent) >= 0)]
            )
        if table := wanted.tables.get("labels"):
            homes = zip(wanted.keys[table["node"]].tolist(), table["cluster"], strict=True)
            named |= {key: members[at] for key, at in homes}
    return sorted(rows), named


def labelled(neo4j):
    """The members of what each node's label names. None if readers cannot find that."""
    members = "MATCH (k:MicroCluster|MicroClusterGroup) RETURN [k.id, k.members]"
    by_id = dict(neo4j.column(members))
    return {key: by_id.get(value) for key, value in labels(neo4j).items()}


def refreshed(neo4j, job, **options):
    """Refresh, see that the database holds the result and a repeat finds nothing to do."""
    results = steps.cluster(job, steps.extract(neo4j.database, job))
    run = steps.publish(neo4j.database, job, results, **options).run
    assert (shown(neo4j), labelled(neo4j)) == due(job, results)
    again = steps.rehearse(neo4j.database, job).run
    assert (again.groups_changed, again.near_changed, again.labels_changed) == (0, 0, 0)
    assert (again.clusters_changed, again.updated) == (False, 0)
    return run
