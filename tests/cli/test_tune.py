import json

import pytest

import microclust_core as mc

GRAPH = mc.planted_graph(2_000, 40, multiplicity=4, keep=0.3).graph


@pytest.fixture
def edges(tmp_path):
    path = tmp_path / "edges.csv"
    path.write_text("source,target\n" + "".join(f"v{u},v{v}\n" for u, v in GRAPH.edges()))
    return path


def test_the_candidate_marked_as_chosen_is_the_one_that_cluster_uses(microclust, edges):
    candidates = json.loads(microclust("tune", edges, "--format", "json").out)
    (chosen,), result = [each for each in candidates if each["chosen"]], mc.cluster(GRAPH)
    assert (chosen["threshold"], chosen["clusters"]) == (
        result.settings.threshold,
        len(result.clusters),
    )
    assert chosen["largest"] == result.clusters[0].size
    assert {each["min_common"] for each in candidates} == {3, 5}


def test_the_table_is_followed_by_a_plot(microclust, edges):
    table, plot = microclust("tune", edges, "--min-common", 3).out.split("\n\n")
    assert table.split()[2:8] == ["cliques", "clusters", "coverage", "largest", "density", "score"]
    assert len(table.splitlines()) == len(plot.splitlines())
    assert "#" * 49 in next(line for line in plot.splitlines() if line.endswith("chosen"))
    assert "blows up" in table


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("job.yaml", "--source", "a"), "--source is for a file"),
        (("x.csv", "--min-size", 0), "--min-size"),
    ],
)
def test_bad_options_are_named_before_any_work(microclust, arguments, message):
    status, _, err = microclust("tune", *arguments)
    assert status == 2
    assert message in err


def test_records_are_tuned_as_they_are_clustered(microclust, tmp_path):
    baskets = [f"{kind}1 {kind}2 {kind}3 own{kind}{at}" for kind in "abc" for at in range(6)]
    (path := tmp_path / "baskets.txt").write_text("\n".join(baskets))

    def chosen(*options):
        outcome = microclust("tune", path, "--records", "--format", "json", *options)
        return [row["clusters"] for row in json.loads(outcome.out) if row["chosen"]]

    assert (chosen(), chosen("--record-threshold", 0.9)) == ([3], [0])
    assert "needs --records" in microclust("tune", path, "--items", "basket").err
