"""Sources of any shape, whose nodes are known by a property `tag` that no job reads."""

import json
from itertools import combinations

import microclust_core as mc
from microclust_core.job.job import parse_job
from microclust_core.refresh import steps
from microclust_core.store.reading.source_graph import graph_of_nodes
from tests.integration.support.graphs import content_of, job_of


def nodes(neo4j, labels, **by_tag):
    """`labels` as in "Card:Identifier". Each tag has its properties."""
    rows = [properties | {"tag": tag} for tag, properties in by_tag.items()]
    neo4j.rows(
        "UNWIND $rows AS row CREATE (n:$($labels)) SET n = row", rows=rows, labels=labels.split(":")
    )


def companies(neo4j, tags, label="Company", **common):
    """With the tag as their ticker."""
    nodes(neo4j, label, **{tag: {"ticker": tag} | common for tag in tags})


def link(neo4j, pairs, kind="SHARES_DIRECTOR", **properties):
    neo4j.rows(
        """UNWIND $pairs AS pair MATCH (a {tag: pair[0]}), (b {tag: pair[1]})
        CREATE (a)-[r:$($kind)]->(b) SET r = $properties""",
        pairs=[list(pair) for pair in (pairs.split() if isinstance(pairs, str) else pairs)],
        kind=kind,
        properties=properties,
    )


def join(neo4j, *groups, **details):
    """Make each group a clique."""
    link(neo4j, [pair for group in groups for pair in combinations(group, 2)], **details)


def tagged(neo4j, job="companies"):
    """Each cluster's id, by its members' tags run together."""
    rows = neo4j.rows(
        """MATCH (k:MicroCluster {job: $job})
        RETURN k.id AS id, [(n)-[:IN_CLUSTER]->(k) | n.tag] AS tags""",
        job=job,
    )
    return {"".join(sorted(row["tags"])): row["id"] for row in rows}


def settled(neo4j, source, **sections):
    """Refresh twice, see that the second run has nothing to do, and return the clusters."""
    job = parse_job(content_of(source=source, **sections))
    first, second = (steps.refresh(neo4j.database, job) for _ in range(2))
    assert (first.failures, second.failures, second.changes) == ([], [], [])
    assert (second.run.updated, second.run.polished_added, second.run.polished_removed) == (0, 0, 0)
    return sorted(tagged(neo4j, job.name))


def edges_read(neo4j, **source):
    """Each edge of a source with plain keys, as its two keys run together."""
    job = job_of(source=source)
    graph = mc.Graph(graph_of_nodes(job, steps.extract(neo4j.database, job).only))
    return " ".join(f"{a}{b}" for a, b in graph.edges())


def ask(microclust, query, column="key", job="companies", **given):
    flags = [part for name, value in given.items() for part in ("--param", f"{name}={value}")]
    outcome = microclust("query", query, "--job", job, "--format", "json", *flags)
    assert outcome.status == 0, outcome.err
    return [row[column] for row in json.loads(outcome.out)]
