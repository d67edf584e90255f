"""Graph files that are no table of edges, on the command line."""

import json
import re

import networkx as nx
import pytest

from tests.files.writers import WRITERS

TEAMS = [["Acme", "Bolt", "Cog", "Dyno"], ["East", "Fern", "Gale", "Halo"]]
GRAPH = nx.compose(*map(nx.complete_graph, TEAMS))
nx.set_edge_attributes(GRAPH, 2, "weight")
SOME = ["GML of igraph", "Pajek of NetworkX", "GEXF of Gephi", "APOC CSV", "matrix", "adjlist"]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "input").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return path

    return save


def members(outcome):
    return sorted(sorted(json.loads(line)["members"]) for line in outcome.out.splitlines())


@pytest.mark.parametrize("name", SOME)
def test_cluster_and_tune_read_them_and_say_as_what(microclust, saved, name):
    path = saved(WRITERS[name].write(GRAPH))
    outcome = microclust("cluster", path, "--format", "jsonl")
    assert members(outcome) == TEAMS
    assert "Read 12 edges among 8 vertices." in outcome.err
    assert "The file was read as " in outcome.err
    assert "Read 12 edges among 8 vertices." in microclust("tune", path).err


@pytest.mark.parametrize("flag", ["--two-sided", "--records"])
def test_the_flags_that_a_two_sided_matrix_asks_for_cluster_it(microclust, saved, flag):
    rows = [f"{name},{'1,1,1,0,0,0' if name in TEAMS[0] else '0,0,0,1,1,1'}" for name in GRAPH]
    path = saved("\n".join([",tea,milk,jam,ale,nuts,crisps", *rows]))
    refused = microclust("cluster", path)
    assert (refused.status, flag in refused.err) == (2, True)
    assert members(microclust("cluster", path, flag, "--format", "jsonl")) == TEAMS


def test_with_the_ids_as_keys_the_names_are_shown(microclust, saved):
    path = saved(WRITERS["GEXF of Gephi"].write(GRAPH))
    outcome = microclust("cluster", path, "--node-key", "id", "--format", "csv")
    assert ",10,3,Acme\n" in outcome.out.replace("\r", "")


def test_a_line_past_the_limit_is_bad_input(microclust, saved):
    outcome = microclust("cluster", saved("a" * 2000), "--max-line-bytes", "1kB")
    assert (outcome.status, "more than 1,000 bytes" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("a,a\n", [], "among 1 vertex, from 1 row (1 repeated or self edge)"),
        ("a,b\n", [], "Read 1 edge among 2 vertices"),
        ("tea\n", ["--records"], "Read 1 record as"),
        ("tea\n", ["--records", "--two-sided"], "1 edge joins it to 1 item."),
        ("tea,jam,rye\ntea,jam\n", ["--records"], "1 pair of them is alike"),
    ],
)
def test_one_of_anything_is_in_the_singular(microclust, saved, text, flags, said):
    err = microclust("cluster", saved(text), *flags).err
    assert said in err
    assert not re.search(r"(?<![\d,.])1 (vertices|rows|edges|records|items|clusters|are)\b", err)
