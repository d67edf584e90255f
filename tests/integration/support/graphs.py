"""Small sources whose clusters can be read off, and plain views of what is published."""

from itertools import combinations

import yaml

from microclust_core.job.job import parse_job
from microclust_core.refresh import steps

SOURCE = {"label": "Company", "key": "ticker", "relationships": ["SHARES_DIRECTOR"]}
# With no round of polishing, the clusters are the source's maximal cliques.
CLIQUES = {"threshold": 0.2, "consolidate": False, "max_rounds": 0}


def content_of(name="companies", source=None, **sections):
    return {"name": name, "source": SOURCE | (source or {}), "clustering": CLIQUES} | sections


def job_of(name="companies", source=None, **sections):
    return parse_job(content_of(name, source, **sections))


def set_edges(neo4j, pairs):
    """Make these the source's edges. Nodes are added as needed, and never removed."""
    neo4j.rows(
        """CALL () { MATCH ()-[r:SHARES_DIRECTOR]->() DELETE r }
        CALL () { UNWIND $keys AS key MERGE (n:Company {ticker: key}) RETURN collect(n) AS nodes }
        UNWIND $pairs AS pair
        WITH nodes[pair[0]] AS a, nodes[pair[1]] AS b
        CREATE (a)-[:SHARES_DIRECTOR]->(b)""",
        keys=(keys := sorted({key for pair in pairs for key in pair})),
        pairs=[[keys.index(key) for key in pair] for pair in pairs],
    )


def set_groups(neo4j, *groups):
    """Make the source one clique for each group, such as "abc"."""
    set_edges(neo4j, {pair for group in groups for pair in combinations(sorted(group), 2)})


def contracts(neo4j, *spans):
    """Each is a clique such as "abc" that SUPPLIES from one day, perhaps until another."""
    neo4j.rows(
        """UNWIND $rows AS row MERGE (a:Company {ticker: row[0]}) MERGE (b:Company {ticker: row[1]})
        CREATE (a)-[:SUPPLIES {since: date(row[2]), ended: date(row[3])}]->(b)""",
        rows=[[*pair, *days] for group, *days in spans for pair in combinations(group, 2)],
    )


def night(neo4j, *groups, job=None, force=False):
    """Change the source, refresh, and return the run."""
    set_groups(neo4j, *groups)
    return steps.refresh(neo4j.database, job or job_of(), force=force).run


def clusters(neo4j, job="companies"):
    """Each cluster's id, by its members' keys run together."""
    rows = neo4j.rows(
        """MATCH (k:MicroCluster {job: $job})
        RETURN k.id AS id, [(n)-[:IN_CLUSTER]->(k) | toString(n.ticker)] AS members""",
        job=job,
    )
    found = {"".join(sorted(row["members"])): row["id"] for row in rows}
    assert len(found) == len(rows)
    return found


def polished(neo4j, job="companies"):
    """The polished edges, each as its two keys run together."""
    statement = "MATCH (a)-[:POLISHED {job: $job}]->(b) RETURN a.ticker + b.ticker"
    return sorted(neo4j.column(statement, job=job))


def debris(neo4j):
    """Whatever only an unfinished run should leave."""
    return neo4j.column(
        """MATCH (n)
        WHERE n:MicroClusterStaged|MicroClusterAway|MicroClusterDissolved|MicroClusterLane
           OR labels(n) = []
           OR n:MicroClusterRun AND n.status IN ['publishing', 'catching_up']
           OR n:MicroClusterJob AND (n.owner IS NOT NULL OR n.revision % 2 = 1)
           OR n:MicroClusterChange AND NOT EXISTS {
             (run:MicroClusterRun {runId: n.runId}) WHERE run.switchedAt IS NOT NULL
           }
        RETURN [labels(n), properties(n)]"""
    )


def snapshot(neo4j, where="true"):
    """The nodes `n` that meet a condition and their relationships, with identity and content."""
    return neo4j.rows(
        f"""MATCH (n) WHERE {where}
        RETURN elementId(n) AS id, labels(n) AS labels, properties(n) AS properties, COLLECT {{
          MATCH (n)-[r]-(other) RETURN [elementId(r), elementId(other), type(r), properties(r)]
          ORDER BY elementId(r)
        }} AS relationships
        ORDER BY id"""
    )


def write_job(folder, name="companies", source=None, **sections):
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(content_of(name, source, **sections)))
    return path
