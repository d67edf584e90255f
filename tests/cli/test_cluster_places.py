"""Places, levels and a largest size, from files."""

import json

import pandas as pd
import pytest

import microclust_core as mc
from tests.integration.support.places import departments

EDGES = pd.DataFrame(departments(), columns=["source", "target"])


@pytest.fixture
def cluster(microclust, tmp_path):
    EDGES.to_csv(tmp_path / "edges.csv", index=False)
    return lambda *flags: microclust("cluster", tmp_path / "edges.csv", *flags)


@pytest.mark.parametrize(
    ("form", "read"),
    [
        ("csv", lambda folder, name: pd.read_csv(folder / f"{name}.csv")),
        ("parquet", lambda folder, name: pd.read_parquet(folder / f"{name}.parquet")),
        ("jsonl", lambda folder, name: pd.read_json(folder / f"{name}.jsonl", lines=True)),
        ("xlsx", lambda folder, name: pd.read_excel(folder / "clusters.xlsx", name)),
    ],
)
def test_the_files_hold_the_placements_and_groups_of_python(cluster, tmp_path, form, read):
    assert cluster("--levels", "--format", form, "--out", tmp_path / "out").status == 0
    result = mc.cluster(EDGES, levels="auto")

    written = read(tmp_path / "out", "placements")
    assert written.fillna("").to_dict("list") == result.placements().fillna("").to_dict("list")
    groups = read(tmp_path / "out", "groups")
    assert groups.groupby("level")["size"].agg(list).to_dict() == {0: [3], 1: [16] * 4 + [3]}


@pytest.mark.parametrize("flags", [["--levels"], ["--levels", "auto"]])
def test_json_lines_tell_near_vertices_from_members(cluster, flags):
    documents = map(json.loads, cluster(*flags, "--format", "jsonl").out.splitlines())
    (team,) = (each for each in documents if "0a0" in each["members"])
    assert (team["size"], team["near"], len(team["part_of"])) == (5, ["0z"], 1)


def test_max_size_splits_and_must_leave_room_for_a_cluster(cluster):
    lines = cluster("--max-size", "3", "--format", "jsonl").out.splitlines()
    assert {json.loads(line)["size"] for line in lines} == {3}
    refused = cluster("--max-size", "2")
    assert (refused.status, "--min-size" in refused.err) == (2, True)


def test_peers_likely_links_and_confidence_are_written_as_python_gives_them(microclust, tmp_path):
    graph = mc.Graph.from_edges([*"aaabbcd"], [*"bcdcdde"])
    graph.to_frame().to_csv(file := tmp_path / "edges.csv", index=False)
    assert microclust("cluster", file, "--peers").status == 2
    assert microclust("cluster", file, "--peers", "--out", tmp_path).status == 0
    result = mc.cluster(graph)
    peers, links, places = (
        pd.read_csv(tmp_path / f"{name}.csv") for name in ("peers", "likely_links", "placements")
    )
    columns = ["peer", "score"]
    assert peers.query("member == 'a'")[columns].equals(result.peers("a")[columns])
    assert links["via"].tolist() == ["; ".join(each) for each in result.likely_links()["via"]]
    assert places["confidence"].equals(result.confidence()["confidence"])
