"""Whatever wrote a graph, it is read as that graph, or the user is told what is in doubt."""

import gzip
import io
import random
import re
from itertools import cycle

import networkx as nx
import pandas as pd
import pytest

from microclust_core.data.errors import InputError
from microclust_core.files.edges import read_edges
from microclust_core.files.opening.layout import Layout
from microclust_core.files.records import read_records
from tests.files import writers
from tests.files.writers import WRITERS, expected_edges, found_edges, seeded_graph

each_writer = pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)


def graphs_for(writer, seeds, size=None):
    namings = [name for name in writers.NAMINGS if writer.spaces or name != "firms"]
    return [seeded_graph(seed, naming, size) for seed, naming in zip(seeds, cycle(namings))]


def check_is_read(saved, writer, graphs):
    for graph in graphs:
        path = saved(writer.write(graph))
        for weighted in {False, writer.weights}:
            edges = read_edges(path, weighted=weighted)
            assert found_edges(edges) == expected_edges(graph, writer, weighted=weighted)
            assert edges.graph().vertex_count == len(graph)


@each_writer
def test_every_graph_is_read_with_its_names_and_weights_and_no_flag(saved, caplog, writer):
    check_is_read(saved, writer, graphs_for(writer, range(4)))
    assert [said for said in caplog.messages if "left out the sums" not in said] == []


@pytest.mark.long
@each_writer
def test_so_are_many_more_and_those_longer_than_what_detection_looks_at(saved, writer):
    check_is_read(saved, writer, graphs_for(writer, range(4, 16)))
    check_is_read(saved, writer, graphs_for(writer, range(1), size=210))


@each_writer
def test_neither_packing_nor_a_pipe_nor_a_needless_remedy_changes_it(monkeypatch, writer):
    graph = seeded_graph(5)
    data = writer.write(graph)
    packed = gzip.compress(data if isinstance(data, bytes) else data.encode("utf-16"))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(packed)))
    edges = read_edges("-", layout=Layout(skip_incomplete=True))
    assert found_edges(edges) == expected_edges(graph, writer, weighted=False)


def outcome(caplog, read):
    """What was read, or None, and all that was said."""
    caplog.clear()
    try:
        return read(), caplog.text
    except InputError as error:
        return None, caplog.text + str(error)


def later_neighbours(graph):
    """Each edge once, and no row for a vertex whose edges are all above."""
    return [row for line in nx.generate_adjlist(graph, "\t") if (row := line.split("\t"))[1:]]


@pytest.mark.parametrize("delimiter", ",\t ")
@pytest.mark.parametrize("naming", ["letters", "codes", "numbers"])
def test_a_doubtful_list_is_read_right_or_names_the_flag_that_does(
    saved, caplog, naming, delimiter
):
    for seed in range(12):
        graph = seeded_graph(seed, naming, size=5 + seed)
        path = saved(writers.delimited(later_neighbours(graph), delimiter=delimiter))
        right = dict.fromkeys(map(frozenset, graph.edges))
        found, said = outcome(caplog, lambda path=path: found_edges(read_edges(path)))
        assert found == right or "--graph-form adjacency-list" in said
        assert "--skip-incomplete" not in said
        assert found_edges(read_edges(path, layout=Layout(graph_form="adjacency-list"))) == right


def seeded_baskets(seed):
    draw, name = random.Random(seed), list(writers.NAMINGS.values())[seed % 4]
    sizes = draw.choice([[3], [4], [1, 2, 3, 4, 5], [2, 3, 6]])
    items = list(map(name, range(draw.choice([8, 20]))))
    return [draw.sample(items, draw.choice(sizes)) for _ in range(30)]


@pytest.mark.parametrize("width", [3, 4, 6])
@pytest.mark.parametrize("spelling", ["item{}", "{}"])
def test_baskets_of_one_length_that_rarely_share_an_item_draw_a_warning(
    saved, caplog, width, spelling
):
    for seed in range(8):
        draw = random.Random(seed)
        baskets = [map(spelling.format, draw.sample(range(1_500), width)) for _ in range(60)]
        path = saved(writers.delimited(baskets))
        assert "--records" in outcome(caplog, lambda path=path: read_edges(path))[1]


TITLES = ["", "Weekly sales report\n", "Baskets of 2024:\n\n", "Till report\nPrinted: today\n"]


@pytest.mark.parametrize("title", TITLES)
def test_baskets_are_never_edges_without_a_word_and_its_advice_reads_them(saved, caplog, title):
    for seed in range(16):
        baskets = seeded_baskets(seed)
        path = saved(title + writers.delimited(baskets, delimiter=",;\t"[seed % 3]))
        _, said = outcome(caplog, lambda path=path: read_edges(path))
        assert "--records" in said
        assert "--skip-incomplete" not in said
        records, said = outcome(caplog, lambda path=path: read_records(path))
        assert records.items == dict(enumerate(baskets, 1))
        assert ("for a title" in said) == bool(title)


def seeded_incidence(seed):
    """Customers and what they bought."""
    draw = random.Random(seed)
    height, width = draw.choice([(5, 4), (6, 9), (12, 5), (8, 8)])
    most = draw.choice([1, 5])
    values = [
        [draw.randint(1, most) * draw.randint(0, 1) for _ in range(width)] for _ in range(height)
    ]
    for at, row in enumerate(values):
        row[at % width] = 1
    rows, columns = (f"customer{n}" for n in range(height)), (f"item{n}" for n in range(width))
    return pd.DataFrame(values, list(rows), list(columns))


TWO_SIDED = {
    "csv": lambda frame: frame.to_csv(),
    "named corner": lambda frame: frame.to_csv(index_label="who", sep=";"),
    "blanks": lambda frame: frame.where(frame > 0).to_csv(),
    "xlsx": writers.to_stream(lambda frame, to: frame.to_excel(to)),
    "parquet": lambda frame: frame.to_parquet(),
    "json": lambda frame: frame.to_json(orient="split"),
}


@pytest.mark.parametrize("write", TWO_SIDED.values(), ids=TWO_SIDED)
def test_a_matrix_of_two_sides_names_its_readings_and_each_is_right(saved, write):
    for frame in map(seeded_incidence, range(5)):
        path = saved(write(frame))
        cells = {frozenset(pair): value for pair, value in frame.stack().items() if value}
        with pytest.raises(InputError, match=r"--two-sided.*--records.*--graph-form matrix"):
            read_edges(path)
        sided = read_edges(path, two_sided=True, weighted=True)
        assert found_edges(sided) == cells
        assert set(sided.sources.to_pylist()) == set(frame.index)
        joined = read_edges(path, weighted=True, layout=Layout(graph_form="matrix"))
        assert found_edges(joined) == cells
        bought = {name: list(row.index[row > 0]) for name, row in frame.iterrows()}
        assert read_records(path).items == bought


FOREIGN = {
    "DOT": writers.by_igraph("write_dot"),
    "LEDA": writers.by_igraph("write_leda"),
    "GDF": lambda g: (
        "nodedef> name VARCHAR\nA\nedgedef> node1,node2\n" + writers.delimited(g.edges)
    ),
    "DL": lambda g: "dl\nformat = edgelist1\nn = 4\ndata:\n1 2\n2 3\n",
    "DIMACS": lambda g: "c a graph\np edge 3 2\ne 1 2\ne 2 3\n",
    "Cypher": lambda g: ':begin\nCREATE (:Firm {name:"A"});\n:commit\n',
    "YAML": lambda g: "nodes:\n- id: A\n- id: B\nlinks:\n- source: A\n  target: B\n",
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_format_that_is_not_read_is_refused_by_name(saved, name):
    with pytest.raises(InputError, match=f"{name}.*, which is not read") as refusal:
        read_edges(saved(FOREIGN[name](seeded_graph(0))), layout=Layout(skip_incomplete=True))
    assert not re.search(r"--\w", str(refusal.value))
