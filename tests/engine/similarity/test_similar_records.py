import gzip
import json
from collections import Counter

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from tests.engine import reference

skewed_items = st.integers(0, 400).map(lambda number: int(number**0.5))
baskets = st.lists(st.lists(skewed_items, max_size=12), min_size=8, max_size=40)


@pytest.mark.usefixtures("tiny_pieces")
class TestInTinyPieces:
    @given(records=baskets, rule=reference.rules(), low=st.integers(0, 3), high=st.integers(3, 30))
    def test_the_join_agrees_with_the_definition(self, records, rule, low, high):
        frequency = Counter(item for record in records for item in set(record))
        kept = {item for item, count in frequency.items() if low <= count <= high}
        sets = {key: kept.intersection(record) for key, record in enumerate(records)}
        graph = mc.Graph.from_records(records, **rule, min_frequency=low, max_frequency=high)
        assert list(graph.edges()) == sorted(reference.similar_pairs(sets, **rule, n=len(kept)))
        assert graph.vertex_count == len(records)


def test_a_share_is_read_as_the_decimal_that_was_typed():
    records = [["rare"]] * 29 + [[number] for number in range(71)]
    assert 0.29 * 100 < 29
    assert mc.Graph.from_records(records, max_frequency=0.29).edge_count == 29 * 28 // 2
    assert mc.Graph.from_records(records, max_frequency=0.28).edge_count == 0


def test_a_series_is_keyed_by_its_index():
    frame = pd.DataFrame({"id": ["b", "a", "b", "a", "c"], "item": [1, 1, 2, 2, 3]})
    graph = mc.Graph.from_records(frame.groupby("id")["item"].apply(list))
    assert list(graph.edges()) == [("a", "b")]


@pytest.mark.parametrize("records", [[], [[], []]])
def test_records_without_items_give_no_edges(records):
    assert mc.Graph.from_records(records).edge_count == 0


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        (["a text", "another"], {}, "text.split"),
        (pd.DataFrame({"id": [1]}), {}, "groupby"),
        ([[1, None]], {}, "missing"),
        ([[1, float("nan")]], {}, "missing"),
        ([[[1]]], {}, "An item must be"),
        ([[1], [1]], {"min_frequency": 2.5}, "min_frequency must be a count"),
        ([[1], [1]], {"max_frequency": 0.01}, "raise max_frequency"),
        ([[1], [1]], {"threshold": "auto"}, "must be a number"),
        ([[1], [1]], {"measure": "jacard"}, "Did you mean 'jaccard'"),
    ],
)
def test_bad_input_names_its_remedy(records, options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.Graph.from_records(records, **options)


def test_too_many_pairs_are_blamed_on_the_commonest_items():
    records = [["bag", number % 50] for number in range(200)]
    with pytest.raises(mc.LimitError, match=r"max_frequency.*'bag' \(200\)"):
        mc.Graph.from_records(records, max_edges=1000)


def test_clustered_news_articles_share_their_topic(data_dir):
    with gzip.open(data_dir / "records" / "reuters.jsonl.gz", "rt") as file:
        articles = {article["id"]: article for article in map(json.loads, file)}
    words = {key: article["words"] for key, article in articles.items()}
    result = mc.cluster(mc.Graph.from_records(words, min_frequency=10, max_frequency=0.01))
    agreeing = labelled = 0
    for cluster in result.clusters:
        topics = [articles[key]["topics"] for key in cluster.members if articles[key]["topics"]]
        labelled += len(topics)
        agreeing += max(Counter(t for listed in topics for t in listed).values(), default=0)
    assert labelled > 2000
    assert agreeing > 0.8 * labelled


def test_records_that_look_like_vectors_get_a_warning(caplog):
    mc.Graph.from_records({"a": [1.0, 2.0], "b": [2.0]})
    assert not caplog.messages
    mc.Graph.from_records({"a": [0.25, 0.5], "b": [0.5, 0.75]})
    assert "such as 0.25" in caplog.text
