"""The query library on a warm server, as the command and the hook ask it."""

from statistics import median

import microclust_core as mc
from benchmarks.nights import JOB, described_dblp, server_with
from benchmarks.refresh import rewire, timed
from benchmarks.support import datasets
from benchmarks.support.reporting import header, row, run_parts, seconds
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import open_job
from microclust_core.store.serving.queries import library
from microclust_core.store.serving.questions import Question, answer, question_of

WARM_UP, TURNS = 5, 5
OUTPUT = JOB["output"] | {"peer_type": "PEER", "link_type": "LIKELY_LINK"}
TEXTS = ("sector", "industry 77", "no such words")
OF_A_GROUP = ("group_members", "parts")
RANKED = ("peers", "likely_links")


def questions(driver):
    """For each query, its hardest cases: the two largest hubs, and the largest cluster or group."""

    def first(statement, count=1):
        return [each[0] for each in driver.execute_query(f"{statement} LIMIT {count}").records]

    store = open_job(Database(driver), JOB["name"])
    hub, other = first("MATCH (n:Node) RETURN n.id ORDER BY COUNT { (n)-[:LINK]-() } DESC", 2)
    (cluster,) = first("MATCH (k:MicroCluster) RETURN k.id ORDER BY k.size DESC")
    (group,) = first("MATCH (k:MicroClusterGroup {level: 1}) RETURN k.id ORDER BY k.size DESC")
    (run,) = first("MATCH (r:MicroClusterRun) RETURN r.runId ORDER BY r.startedAt")
    for name, query in library().items():
        values = {"key": hub, "other": other, "id": group if name in OF_A_GROUP else cluster}
        for text in TEXTS if name == "search" else [None]:
            given = {each: (values | {"text": text, "at": run})[each] for each in query.required}
            if name != "shared_items" and (name not in RANKED or store.job.output.peer_type):
                yield f"{name} {text or ''}".strip(), question_of(store, query, given)
    yield "peers, as the file stands", Question(store, "queries/peers", {"key": hub, "limit": 20})


def times(driver):
    for name, question in questions(driver):
        spent = [timed(answer, question)[0] for _ in range(WARM_UP + TURNS)]
        yield name, median(spent[WARM_UP:])


def _on(make_graph):
    job = JOB | {"output": OUTPUT}
    with server_with(make_graph) as (_, driver):
        mc.refresh(job, driver)
        rewire(driver, "Node", 0, 0.001)
        mc.refresh(job, driver)
        header("Query", make_graph.__name__)
        for name, spent in times(driver):
            row(name, seconds(spent))


def relato_graph():
    return datasets.graph("relato")


def dblp():
    _on(described_dblp)


def relato():
    _on(relato_graph)


if __name__ == "__main__":
    run_parts(__doc__, dblp, relato)
