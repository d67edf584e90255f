import csv
import json

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import microclust_core as mc
from microclust_core.data.results.result import CLUSTER
from microclust_core.files.edges import read_edges
from microclust_core.files.writing.folder import write_results
from microclust_core.files.writing.sheets import SHEETS

KEYS = ["007", "1234567890123456789", 'A, "B" <é>', "NA"]
FORMULA = '=HYPERLINK("http://example.org")'


@pytest.fixture(scope="module")
def results():
    """A ring of four, which one round fills in."""
    graph = mc.Graph.from_edges(KEYS, KEYS[1:] + KEYS[:1])
    return mc.cluster(graph, threshold=0.3, consolidate=False)._placed


@pytest.mark.parametrize(
    ("format", "read"),
    [
        ("csv", lambda path: pd.read_csv(path, dtype={"member": str}, keep_default_na=False)),
        ("parquet", pd.read_parquet),
        ("jsonl", lambda path: pd.DataFrame(map(json.loads, path.read_bytes().splitlines()))),
    ],
)
def test_tables_hold_the_results_and_the_keys_as_typed(results, tmp_path, format, read):
    paths = write_results(results, tmp_path / "new" / "folder", format)
    assert sorted(paths) == sorted(paths[0].parent.iterdir())
    clusters, memberships, edges = map(read, paths[:3])
    [cluster] = results.each(CLUSTER)
    assert clusters[["id", "size"]].values.tolist() == [[cluster.id, 4]]
    assert memberships.values.tolist() == [[cluster.id, key, 2] for key in KEYS]
    assert (len(edges), edges["observed"].sum()) == (6, 4)
    assert mc.Graph(read_edges(paths[2]).graph()) == mc.Clustering(results).polished
    assert json.loads(paths[-1].read_text())["settings"]["threshold"] == 0.3


def test_graphml_holds_the_polished_graph_and_the_memberships(results, tmp_path):
    path, _ = write_results(results.describing(None, {"NA": "N & A"}), tmp_path, "graphml")
    graph = nx.read_graphml(path)
    assert sorted(graph) == KEYS
    own = results.ids[0]
    assert graph.nodes["NA"] == {"label": "N & A", "clusters": own, "place": own}
    assert sorted(seen for *_, seen in graph.edges(data="observed")) == [False] * 2 + [True] * 4


@pytest.mark.parametrize(
    ("name", "cell"),
    [(FORMULA, "'" + FORMULA), ("+1+cmd|x", "'+1+cmd|x"), ("-5", "-5"), ("@handle", "@handle")],
)
def test_a_formula_stays_text_in_csv(results, tmp_path, name, cell):
    write_results(results.describing(None, {"007": name}), tmp_path, "csv")
    with (tmp_path / "memberships.csv").open(encoding="utf-8") as stream:
        assert next(csv.DictReader(stream))["display"] == cell


def test_a_formula_and_a_long_id_stay_text_in_xlsx(results, tmp_path):
    path, _ = write_results(results.describing(None, {"007": FORMULA}), tmp_path, "xlsx")
    book = openpyxl.load_workbook(path)
    cells = [book["memberships"][place] for place in ("B2", "B3", "D2")]
    assert [cell.value for cell in cells] == [*KEYS[:2], FORMULA]
    assert {cell.data_type for cell in [*cells, book["clusters"]["B2"]]} == {"s"}


@pytest.mark.parametrize("format", ["xlsx", "graphml"])
def test_a_name_that_xml_cannot_hold_is_refused(results, tmp_path, format):
    with pytest.raises(mc.InputError, match="control character"):
        write_results(results.describing(None, {"NA": "\x1b[0m"}), tmp_path, format)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("failure", [OSError("No space left on device"), KeyboardInterrupt()])
def test_a_failure_midway_leaves_the_earlier_results_whole(results, tmp_path, monkeypatch, failure):
    def rows(_results):
        raise failure

    before = {path: path.read_bytes() for path in write_results(results, tmp_path, "csv")}
    monkeypatch.setitem(SHEETS, "polished_edges", rows)
    with pytest.raises(type(failure)):
        write_results(results.describing(None, {"007": "Bond"}), tmp_path, "csv")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_replaced_file_keeps_its_permissions(results, tmp_path):
    path = write_results(results, tmp_path, "csv")[0]
    path.chmod(0o600)
    write_results(results, tmp_path, "csv")
    assert path.stat().st_mode & 0o777 == 0o600
