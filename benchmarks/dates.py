"""The start-ups through time: what a backfill costs, and how well likely links foretell a year."""

import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from scipy.sparse import csr_array

import microclust_core as mc
from benchmarks.refresh import timed
from benchmarks.signals import load_startups, startup_tables
from benchmarks.support import servers
from benchmarks.support.reporting import header, row, run_parts, seconds
from microclust_core.data.runs.as_of import period_ends

FUNDED = "<-[:FUNDED]-(round:Round)<-[:JOINED]-(:Investor)"
SIGNALS = {
    "investors": {"path": FUNDED, "where": {"round.date": {"last_days": 1095}}},
    "founders": {"path": "<-[:FOUNDED]-(:Person)"},
}
JOB = {
    "name": "startups",
    "source": {
        "label": "Company",
        "key": "id",
        "display": "name",
        "describe": True,
        "signals": SIGNALS,
    },
    "output": {"near_type": "NEAR_CLUSTER", "node_property": "peerGroup"},
}


def backfill():
    """Twelve quarters by the command, both ways. The first turn lets Java compile."""
    days = list(period_ends(date(2010, 1, 1), date(2012, 12, 31), "quarter"))
    header("Turn", "Twelve refreshes", "One backfill", "Ratio")
    with (
        servers.server_with(None) as access,
        servers.driver_of(access) as driver,
        tempfile.TemporaryDirectory() as folder,
    ):
        load_startups(driver)
        (job := Path(folder) / "job.yaml").write_text(yaml.safe_dump(JOB))

        def run(*words):
            command = [Path(sys.executable).with_name("microclust"), "-q", *map(str, words)]
            subprocess.run(command, env=access.environment(), check=True, capture_output=True)

        def clusters_then_drop():
            found = driver.execute_query("MATCH (k:MicroCluster) RETURN k.id, k.members, k.title")
            run("drop", job)
            return sorted(found.records)

        for turn in (1, 2):
            single = sum(timed(run, "refresh", job, "--as-of", day, "--force")[0] for day in days)
            expected = clusters_then_drop()
            span = "--from", days[0], "--to", days[-1], "--every", "quarter"
            whole, _ = timed(run, "backfill", job, *span)
            assert clusters_then_drop() == expected
            row(turn, seconds(single), seconds(whole), f"{whole / single:.2f}")


def foretelling():
    """Investors are linked by a shared round. Each with a new link in 2012 gets ten guesses."""
    _, rounds, joined, *_ = startup_tables()
    dated = joined.merge(rounds)[["round", "investor", "date"]]
    pairs = dated.merge(dated, on=["round", "date"]).query("investor_x < investor_y")
    first = pairs.groupby(["investor_x", "investor_y"], as_index=False)["date"].min()
    known = first[first["date"] <= "2011-12-31"]
    graph = mc.Graph.from_edges(known["investor_x"], known["investor_y"])
    keys, rows = pd.Index(graph.keys), graph._data.rows
    later = first[first["date"].str.startswith("2012")]
    ends = np.array([keys.get_indexer(later[end]) for end in ("investor_x", "investor_y")])
    ends = ends[:, (ends >= 0).all(axis=0)]
    new = csr_array((np.ones(ends.shape[1]), tuple(ends)), (len(keys),) * 2).toarray()
    new, asked = new + new.T, np.unique(ends)
    edges = csr_array((np.ones(len(rows.items)), rows.items, rows.starts), new.shape)
    common = (edges @ edges).toarray() * (1 - edges.toarray() - np.eye(len(keys)))
    luck = np.random.default_rng(0).random(common.shape) / 2
    best = np.argsort(-(common + luck), axis=1)[:, :10]
    usual = np.zeros(new.shape)
    np.put_along_axis(usual, best, np.take_along_axis(common, best, 1) > 0, 1)
    links, ours = mc.cluster(graph).likely_links(), np.zeros(new.shape)
    ours[keys.get_indexer(links["source"]), keys.get_indexer(links["target"])] = 1
    print(
        f"{len(keys):,} investors, {len(known):,} links, and {ends.shape[1]:,} new ones in 2012\n"
    )
    header("Ranking", "Guesses that came true", "Investors with one that did")
    for name, guesses in (("likely_links", ours), ("Common neighbours", usual)):
        hits = (guesses * new)[asked].sum(axis=1)
        row(name, f"{hits.mean() / 10:.1%}", f"{(hits > 0).mean():.1%}")


if __name__ == "__main__":
    run_parts(__doc__, backfill, foretelling)
