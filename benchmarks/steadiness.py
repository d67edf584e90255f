"""What a job's later nights change: the groups of each level, and the stored rankings."""

import pandas as pd

import microclust_core as mc
from benchmarks.refresh import dblp, driver_to, in_batches
from benchmarks.support import datasets
from benchmarks.support.reporting import header, row, run_parts
from microclust_core.data.runs.run import output_counts

SOURCE = {"label": "Node", "key": "id", "relationships": "LINK", "describe": True}
GROUPS = "MATCH (g:MicroClusterGroup) RETURN g.id AS id, g.level AS level, g.title AS title"


def relato():
    return datasets.graph("relato")


def thin(driver, graph, share=0.001):
    gone = graph.to_frame().sample(frac=share, random_state=0).to_numpy().tolist()
    in_batches(driver, "MATCH (:Node {id: row[0]})-[r:LINK]-(:Node {id: row[1]}) DELETE r", gone)


def levels():
    header(
        "graph",
        "changed by an unchanged night",
        "level",
        "groups",
        "after 0.1%",
        "ids kept",
        "titles kept",
    )
    job = {"name": "levels", "source": SOURCE, "clustering": {"levels": "auto"}}
    job["output"] = {"polished_type": False}
    for make in (relato, dblp):
        with driver_to(make) as driver:
            changed = [mc.refresh(job, driver).groups_changed for _ in range(2)][-1]
            before = pd.DataFrame(map(dict, driver.execute_query(GROUPS).records))
            thin(driver, make())
            mc.refresh(job, driver)
            after = pd.DataFrame(map(dict, driver.execute_query(GROUPS).records))
        both = before.merge(after, "left", ["id", "level"], suffixes=("", "_after"))
        for level, own in both.groupby("level"):
            kept = own["title_after"].notna(), own["title"] == own["title_after"]
            counts = len(own), (after["level"] == level).sum()
            row(make.__name__, changed, level, *counts, *(f"{each.mean():.1%}" for each in kept))


def rankings():
    header("relato, after 0.1% of its edges went", "stored", "written again")
    output = {"peer_type": "PEER", "link_type": "LIKELY_LINK"}
    job = {"name": "rankings", "source": SOURCE | {"describe": False}, "output": output}
    with driver_to(relato) as driver:
        mc.refresh(job, driver)
        thin(driver, relato())
        counts = output_counts(mc.refresh(job, driver))
    for name in ("peers", "links"):
        stored = counts[f"{name}_rows"]
        row(name, f"{stored:,}", f"{counts[f'{name}_changed'] / stored:.1%}")


if __name__ == "__main__":
    run_parts(__doc__, levels, rankings)
