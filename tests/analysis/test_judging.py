import networkit
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix

import microclust_core as mc
from tests.engine.deciding.test_decisions import graph_of, teams


@pytest.fixture(scope="module")
def planted():
    network = nx.planted_partition_graph(12, 10, 0.6, 0.04, seed=1)
    for one, other in network.edges:
        network[one][other]["weight"] = 1 + (one + other) % 3
    return network, {key: key // 10 for key in network}


@pytest.mark.parametrize("weight", [None, "weight"])
def test_modularity_and_conductance_are_those_of_networkx(planted, weight):
    result = mc.cluster(network := planted[0], weight=weight)
    parts = result.labels().groupby(result.labels()).groups.values()

    figures = result.evaluate()

    assert figures["modularity"] == pytest.approx(nx.community.modularity(network, parts, weight))
    cuts = [nx.conductance(network, each, weight=weight) for each in result.to_sets()]
    assert figures["conductance"] == pytest.approx(np.mean(cuts))
    assert figures["link_recall"] > 4 * figures["link_recall_by_chance"]
    assert 0.8 < figures["stability"] < 1


def test_the_scores_against_a_truth_are_those_of_other_libraries(planted):
    network, truth = planted
    result, groups = mc.cluster(network), [range(at, at + 10) for at in range(0, 120, 10)]
    labels, rows = result.labels(), result.memberships()

    figures = result.evaluate(truth)

    assert figures.equals(result.evaluate(groups))
    assert figures["ari"] == pytest.approx(adjusted_rand_score(list(truth.values()), labels))
    assert figures["f1"] == pytest.approx(mc.average_f1(result, groups))
    table = contingency_matrix(rows["member"].map(truth), rows["cluster"])
    assert figures["purity"] == pytest.approx(table.max(axis=0).sum() / table.sum())
    mates = [[e for e in truth if labels[e] == labels[key] and e != key] for key in truth]
    shares = [np.mean([truth[e] == truth[key] for e in own]) for key, own in enumerate(mates)]
    assert figures["peer_score"] == pytest.approx(np.mean(shares))
    for name in ("f1", "purity", "peer_score", "ari", "onmi"):
        assert figures[name] > figures[f"{name}_by_chance"] + 0.3


def test_overlapping_nmi_is_that_of_networkit(planted):
    def cover(sets):
        found = networkit.Cover(120)
        found.setUpperBound(len(sets))
        for number, keys in enumerate(sets):
            for key in keys:
                found.addToSubset(number, key)
        return found

    result, truth = (
        mc.cluster(planted[0]),
        [range(max(at - 3, 0), at + 10) for at in range(0, 120, 10)],
    )
    distance = networkit.community.OverlappingNMIDistance().getDissimilarity(
        networkit.Graph(120), cover(result.to_sets()), cover(truth)
    )
    assert result.evaluate(truth)["onmi"] == pytest.approx(1 - distance)


def test_only_the_vertices_with_a_truth_count(caplog):
    truth = pd.Series({"a": 1, "b": 1, "c": 1, "d": None, "e": "n/a", "stranger": 2})
    figures = mc.cluster(teams("abcd", "efgh")).evaluate(truth)
    assert figures[["with_a_truth", "f1", "purity"]].tolist() == [3, 1, 1]
    assert "lacks 1 of the truth's keys, such as 'stranger', and 5 of its own" in caplog.text


@pytest.mark.parametrize("kind", ["direction", "two sides"])
def test_other_kinds_of_graph_get_every_figure(kind):
    result = mc.cluster(graph_of(kind, 1))
    figures = result.evaluate({key: key[0] for key in result.labels().index})
    assert figures.notna().all()
    assert figures["modularity"] > 0.25


def test_a_truth_that_is_also_a_signal_draws_a_warning(caplog):
    keys = [f"{team}{member}" for team in "abcdefgh" for member in range(4)]
    signals = {"city": {key: [key[0]] for key in keys}, "rank": {key: [key[1]] for key in keys}}
    result = mc.cluster(mc.Graph.combine(signals))

    result.evaluate({key: key[0] < "e" for key in keys})
    assert "The truth is also" not in caplog.text
    result.evaluate({key: key[0] for key in keys})
    assert "made from, as the signal 'city'" in caplog.text


@pytest.mark.parametrize("truth", ["sector", [1, 2], {"x": 1}, pd.DataFrame({"a": [1]}), 3])
def test_what_is_no_truth_is_refused(truth):
    with pytest.raises(mc.InputError, match="The truth"):
        mc.cluster(teams("abcd")).evaluate(truth)


def test_a_comparison_says_what_became_of_each_cluster():
    before = mc.cluster(teams("abcd", "efgh", "ijkl", "mnop", "qrs", "ABCDEFGHI"))
    after = mc.cluster(teams("abcd", "efghz", "ijklmnop", "tuv", "ABCDEF", "GHI"))

    rows = before.compare(after)

    found = [(e.change, "".join(e.joined), "".join(e.left)) for e in rows.itertuples()]
    assert [each for each in found if each[0] != "changed"][:3] == [
        ("born", "tuv", ""),
        ("dissolved", "", "qrs"),
        ("split", "GHI", ""),
    ]
    assert {("changed", "z", ""), ("changed", "", "GHI")} < set(found)
    (merged,) = rows[rows["change"] == "merged"]["related"]
    assert merged == tuple(each.id for each in after.clusters if each.size == 8)
    assert before.compare(before).empty
