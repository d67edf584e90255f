"""The main job on real data, from the command line."""

import hashlib
import json

JOB = """\
name: companies
source:
  label: Company
  key: ticker
  display: name
  relationships: [SHARES_DIRECTOR]
clustering: {measure: jaccard, threshold: 0.2, min_common: 3, consolidate: false}
"""


def test_companies_give_the_papers_clusters_and_a_second_run_duplicates_nothing(
    neo4j, load_companies, microclust, tmp_path
):
    job = tmp_path / "companies.yaml"
    job.write_text(JOB)
    assert "3,646 Company nodes (3,646 new) and 14,043" in load_companies().out

    for born in (647, 0):
        outcome = microclust("refresh", job, "--format", "json")
        assert outcome.status == 0, outcome.err
        assert json.loads(outcome.out)["born"] == born
        clusters = neo4j.column(
            "MATCH (k:MicroCluster) RETURN [(c:Company)-[:IN_CLUSTER]->(k) | c.ticker]"
        )
        lines = "\n".join(sorted("\t".join(sorted(members)) for members in clusters))
        assert len(clusters) == 647
        assert hashlib.sha256(lines.encode()).hexdigest()[:16] == "478e55c2e9213239"
        assert neo4j.value("RETURN COUNT { (:Company)-[:POLISHED]->(:Company) }") == 6828

    assert not neo4j.rows(
        """MATCH (a)-[p:POLISHED]->(b)
        WHERE a.ticker >= b.ticker OR p.observed <> EXISTS { (a)-[:SHARES_DIRECTOR]-(b) }
        RETURN a"""
    )
    assert not neo4j.rows(
        """MATCH (c)-[m:IN_CLUSTER]->(k)
        WITH k, m, COUNT { (c)-[:SHARES_DIRECTOR]-()-[:IN_CLUSTER]->(k) } AS ties
        WITH k, count(*) AS size, sum(ties) AS total, sum(abs(m.ties - ties)) AS wrong
        WHERE wrong > 0 OR k.size <> size OR k.density <> 1.0 * total / (size * (size - 1))
        RETURN k"""
    )


def test_tuning_a_job_writes_nothing_and_foretells_the_choice_of_a_refresh(
    one_neo4j, load_companies, microclust, tmp_path
):
    job = tmp_path / "companies.yaml"
    job.write_text(JOB.partition("clustering")[0] + "clustering: {method: 1}")
    load_companies()

    candidates = json.loads(microclust("tune", job, "--format", "json").out)

    assert one_neo4j.value("RETURN COUNT { (n WHERE NOT n:Company) }") == 0
    (chosen,) = [each for each in candidates if each["chosen"]]
    run = json.loads(microclust("refresh", job, "--format", "json").out)
    assert (chosen["threshold"], chosen["clusters"]) == (run["threshold"], run["clusters"])
