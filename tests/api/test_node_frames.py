import pickle
from dataclasses import asdict

import pandas as pd
import pyarrow as pa
import pytest

import microclust_core as mc
from tests.profiling.teams import each, teams

FRAME = pd.DataFrame({"ticker": range(24), "trade": each("abcd", 6)})[::-1].reset_index(drop=True)


@pytest.mark.parametrize(
    "given",
    [
        {"nodes": FRAME},
        {"nodes": FRAME.set_index("ticker")},
        {"nodes": FRAME.set_index("ticker")["trade"]},
        {"nodes": FRAME.astype({"ticker": float, "trade": "category"})},
        {"nodes": FRAME.astype("string").rename(columns={"ticker": "x"}), "key": "x"},
        {"nodes": pa.Table.from_pandas(FRAME), "columns": "trade"},
    ],
)
def test_keys_come_from_the_index_or_a_column(given):
    titles = {k.members[0]: k.title for k in teams(4, 6).describe(**given).clusters}
    assert titles == {0: "a", 6: "b", 12: "c", 18: "d"}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"nodes": FRAME, "columns": ["trad"]}, "Did you mean 'trade'"),
        ({"nodes": FRAME, "key": "trade"}, "has the key 'd' twice"),
        ({"nodes": FRAME.assign(ticker=FRAME.ticker + 50)}, "no key of the graph, such as 0"),
        ({"nodes": {"a": 1}}, "takes a DataFrame"),
        ({"columns": "trade"}, "first argument"),
    ],
)
def test_a_frame_that_does_not_fit_is_refused(given, message):
    with pytest.raises(mc.InputError, match=message):
        teams(4, 6).describe(**given)


def test_describing_changes_neither_the_result_nor_a_clusters_own_data():
    plain = teams(4, 6)
    result = plain.describe(FRAME)
    assert (result, asdict(result.clusters[0])) == (plain, asdict(plain.clusters[0]))
    assert (plain.clusters[0].title, plain.clusters[0].profile) == (plain.clusters[0].name, ())
    with pytest.raises(mc.InputError, match=r"describe\(frame\).profiles"):
        plain.profiles()
    again, cluster = pickle.loads(pickle.dumps((result, result.clusters[0])))
    assert again.clusters[0].profile == cluster.profile == result.clusters[0].profile != ()
    assert "<svg" in again.clusters[0]._repr_html_()


def test_exposure_counts_and_weighs_the_partners_in_each_cluster():
    edges = teams(4, 6).source.to_frame().assign(weight=1.0)
    edges = pd.concat([edges, pd.DataFrame({"source": 99, "target": [0, 1, 6], "weight": 1.0})])
    result = mc.cluster(edges, weight="weight", threshold=0.5, consolidate=False)
    rows = result.exposure(99)[["title", "partners", "weight", "member"]].values.tolist()
    assert rows == [["0, 1, 2", 2, 2.0, False], ["6, 7, 8", 1, 1.0, False]]
