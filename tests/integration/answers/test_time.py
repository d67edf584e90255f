"""Earlier clusters, differences, paths and digests, all from the stored changes."""

import csv
import json
from itertools import combinations
from random import Random

import pytest

from microclust_core.refresh import steps
from microclust_core.store.jobs import open_job
from microclust_core.store.serving.queries import library
from microclust_core.store.serving.questions import answer, question_of
from microclust_core.store.statements.templates import cypher_file
from tests.explorer.browsing import view_of
from tests.integration.support.graphs import (
    clusters,
    job_of,
    night,
    set_edges,
    set_groups,
    write_job,
)
from tests.integration.support.shapes import ask

NIGHTS = {
    "2026-03-31": ("abcd", "klmn", "wxyz", "pq"),
    "2026-04-01": ("abcde", "klmn", "wxy", "rst", "pq"),
    "2026-04-20": ("abcde", "wxyz", "klm", "npq"),
}
JOB = job_of(output={"near_type": "NEAR_CLUSTER"})


@pytest.fixture
def runs(one_neo4j):
    ids = []
    for day, groups in NIGHTS.items():
        ids.append(night(one_neo4j, *groups, job=JOB).run_id)
        one_neo4j.rows(
            """MATCH (r:MicroClusterRun {runId: $id})
            SET r.startedAt = datetime($time), r.switchedAt = datetime($time)""",
            id=ids[-1],
            time=f"{day}T02:00Z",
        )
    return ids


@pytest.mark.every_release
@pytest.mark.parametrize("source", [{}, {"partition_by": "tenant"}], ids=["whole", "tenants"])
def test_every_kept_run_is_rebuilt_exactly_and_so_is_every_difference(neo4j, source):
    random, states = Random(0), {}
    job = job_of(source=source, publishing={"keep_runs": 5})
    groups = [random.sample(keys, 4) for keys in ("abcdefghijklm", "nopqrstuvwxyz") * 3]
    set_groups(neo4j, "abcdefghijklmnopqrstuvwxyz")
    neo4j.rows("MATCH (n:Company) SET n.tenant = toInteger(n.ticker < 'n')")
    for _ in range(7):
        for group in random.sample(groups, 3):
            keys = "abcdefghijklm" if group[0] < "n" else "nopqrstuvwxyz"
            group[random.randrange(4)] = random.choice(sorted(set(keys) - set(group)))
        run = night(neo4j, *groups, job=job, force=True)
        states[run.run_id] = {name: set(keys) for keys, name in clusters(neo4j).items()}
    store, kept = open_job(neo4j.database, "companies"), list(states)[2:]

    def rows(name, **given):
        found = answer(question_of(store, library()[name], given))
        if not source:
            asked = library()[name].defaults | given
            assert neo4j.rows(cypher_file(f"queries/{name}"), job="companies", **asked) == found
        return found

    for run in kept:
        assert {row["id"]: set(row["members"]) for row in rows("as_of", at=run)} == states[run]
    for since, until in combinations(kept, 2):
        was, now = ({(k, n) for k, some in states[r].items() for n in some} for r in (since, until))
        found = rows("diff", since=since, until=until)
        moves = (
            {(row["id"], n) for row in found for n in row[side]} for side in ("joined", "left")
        )
        assert tuple(moves) == (now - was, was - now)
    for key in "aemz":
        held = set()
        for row in rows("path", key=key):
            held = held | {row["id"]} if row["move"] == "joined" else held - {row["id"]}
        assert held == {name for name, keys in states[kept[-1]].items() if key in keys}


def test_times_lead_to_runs_or_to_what_is_kept(runs, one_neo4j, microclust):
    def query(name, *given):
        return microclust("query", name, "--job=companies", *(f"--param={each}" for each in given))

    for at in ("2026-03", "2026-03-31", "2026-04-01T03:00+02:00", runs[0], f"before {runs[1]}"):
        assert sorted(ask(microclust, "as_of", "name", at=at)) == ["a, b, c", "k, l, m", "w, x, y"]
    assert ask(microclust, "as_of", "size", at="2026-03", loose=1) == [4, 4, 4, 2]
    assert sorted(ask(microclust, "diff", "change", since="2026-03")) == [
        "born",
        "changed",
        "changed",
    ]
    assert sorted(ask(microclust, "diff", "change")) == ["born", "changed", "changed", "dissolved"]
    one_neo4j.rows("MATCH (n {ticker: 'r'}) DETACH DELETE n")
    assert ask(microclust, "path", "move", key="r") == ["joined", "left"]
    assert ask(microclust, "path", "loose", key="p") == [True, True, False]
    for outcome, status, message in (
        (query("as_of", "at=2026-03-30"), 2, "oldest that is kept is the run of 2026-03-31"),
        (query("as_of", "at=01/04/2026"), 2, "a date such as"),
        (query("diff", "since=now", "until=2026-03"), 2, "Swap them"),
        (query("diff", "since=2020-01"), 0, "so this starts at the run of 2026-03-31"),
        (query("diff", "since=now"), 0, "No cluster differs"),
        (query("path", "key=nobody"), 0, "No source node has the key"),
    ):
        assert (outcome.status, message in outcome.err) == (status, True), outcome.err
    table = microclust("query", "as_of", "--job=companies", "--param=at=now", "--format=csv").out
    assert next(csv.DictReader(table.splitlines()))["members"] == "a; b; c; d; e"


def test_a_run_that_never_switched_is_no_time_and_changes_none(
    runs, one_neo4j, microclust, tmp_path
):
    set_edges(one_neo4j, ["ab"])
    assert microclust("refresh", write_job(tmp_path)).status == 3
    refused = ask(microclust, "runs", "runId")[0]
    outcome = microclust("query", "as_of", "--job=companies", f"--param=at={refused}")
    assert (outcome.status, "is refused" in outcome.err) == (2, True)
    assert len(ask(microclust, "as_of", "id", at="now")) == 4


def test_a_digest_tells_of_the_watched_alone(runs, one_neo4j, microclust):
    one_neo4j.rows("MATCH (n:Company) SET n.name = toUpper(n.ticker)")
    job = job_of(source={"display": "name", "key": "ticker"}, output=JOB.output.model_dump())
    steps.refresh(one_neo4j.database, job)
    watched = [f"--watch={key}" for key in ("n", "a", "w", "p", "gone")]

    lines = microclust("digest", "companies", *watched, "--since=2026-03", "--until=2026-04").out

    assert lines.splitlines() == [
        "Job companies, from the run of 2026-03-31 02:00 UTC to the run of 2026-04-20 02:00 UTC: "
        "news of 3 of the 5 watched.",
        *(
            "",
            "N (n)",
            '- Left the cluster "k, l, m".',
            '- Joined the cluster "n, p, q", which is new.',
        ),
        *("", "A (a)", '- Stays in the cluster "a, b, c", which gained E.'),
        *("", "P (p)", '- Left the loose group "p, q", which has dissolved.'),
        *('- Joined the cluster "n, p, q", which is new.', "", "Not in the source: gone."),
    ]


def test_the_explorer_has_the_month_in_two_clicks_and_a_path(
    runs, one_neo4j, microclust, explore, tmp_path
):
    assert microclust("report", write_job(tmp_path), "--out", tmp_path / "page.html").status == 0
    explorer = explore(tmp_path / "page.html")

    explorer.frame.get_by_role("link", name="Changes", exact=True).click()
    explorer.frame.get_by_role("link", name="This month").click()

    explorer.shows("What changed since 31 Mar 2026, 02:00 UTC")
    offered = one_neo4j.rows(explorer.cypher()["Changes"])
    asked = microclust("query", "diff", "--job=companies", "--param=since=2026-03", "--format=json")
    assert offered == json.loads(asked.out)
    assert explorer.subjects() == [row["id"] for row in offered]
    assert [row[:3] for row in explorer.go(view_of("node", "p")).rows("Its path")] == [
        ["p, q loose", "31 Mar 2026", "20 Apr 2026"],
        ["n, p, q", "20 Apr 2026", "now"],
    ]
    assert [row[1:3] for row in explorer.go(view_of("node", "z")).rows("Its path")] == [
        ["31 Mar 2026", "1 Apr 2026"],
        ["20 Apr 2026", "now"],
    ]
