"""Seeded graphs, and each way in which a program writes one.

NetworkX, igraph, pandas, NumPy and openpyxl write their own. The files of Gephi, Cytoscape and APOC
are imitated, after their source code, their manuals and published exports.
"""

import csv
import io
import json
import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

import igraph
import networkx as nx
import numpy as np
import pandas as pd

NAMINGS = {
    "letters": lambda at: chr(65 + at % 26) * (1 + at // 26),
    "numbers": str,
    "codes": lambda at: f"gene{at + 1}",
    "firms": lambda at: ("Acme & Sons", "Café, Inc.", "Bolt Co", "東京")[at % 4] + f" {at}",
}


def seeded_graph(seed, naming="letters", size=None):
    """Connected, with a triangle, weights and names, and with its vertices in random order."""
    draw = random.Random(seed)
    size = size or draw.choice([4, 5, 6, 8, 12, 30])
    shape = nx.gnp_random_graph(size, min(draw.choice([0.2, 0.5, 0.8]), 12 / size), seed)
    nx.add_path(shape, draw.sample(range(size), size))
    nx.add_cycle(shape, draw.sample(range(size), 3))
    name, graph = NAMINGS[naming], nx.Graph()
    graph.add_nodes_from(map(name, draw.sample(range(size), size)))
    scale = draw.choice([1, 0.25])
    graph.add_weighted_edges_from(
        (name(a), name(b), draw.randint(1, 9) * scale) for a, b in shape.edges
    )
    return graph


class Writer(NamedTuple):
    write: Callable
    weights: bool = True
    names: bool = True
    """Without them, a vertex is its place among the graph's, from 0."""
    spaces: bool = True
    """Whether a name may hold spaces and commas."""


def to_file(write):
    def written(graph):
        with tempfile.TemporaryDirectory() as folder:
            write(graph, str(path := Path(folder, "graph")))
            return path.read_bytes()

    return written


def to_stream(write):
    def written(graph):
        write(graph, stream := io.BytesIO())
        return stream.getvalue()

    return written


def as_json(data, **options):
    return lambda graph: json.dumps(data(graph), **options)


def delimited(rows, **options):
    csv.writer(text := io.StringIO(), **options).writerows(rows)
    return text.getvalue()


def in_igraph(graph):
    return igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")


def by_igraph(method):
    return to_file(lambda graph, path: getattr(in_igraph(graph), method)(path))


def matrix(graph):
    return nx.to_pandas_adjacency(graph)


def binary(graph):
    return nx.to_pandas_adjacency(graph, weight=None, dtype=int)


def neighbours(graph):
    return [[vertex, *graph[vertex]] for vertex in graph]


def padded(graph):
    """A vertex in the index, and its neighbours in as many columns as the best connected needs."""
    return pd.DataFrame({vertex: pd.Series(list(graph[vertex])) for vertex in graph}).T


def packed(graph, pack):
    lists = nx.to_dict_of_lists(graph)
    return pd.DataFrame({"node": list(lists), "neighbors": list(map(pack, lists.values()))})


def pivot(graph, **options):
    edges = nx.to_pandas_edgelist(graph.to_directed())
    return edges.pivot_table("weight", "source", "target", aggfunc="sum", **options)


def numbered(graph):
    """Each vertex's serial number, and the edges between those."""
    ids = {vertex: 3 * at + 10 for at, vertex in enumerate(graph)}
    return ids, [(ids[a], ids[b], float(w)) for a, b, w in graph.edges(data="weight")]


def gephi_gexf(graph):
    ids, edges = numbered(graph)
    nodes = "".join(
        f'<node id="{id_}" label={quoteattr(name)}>\n<viz:size value="10.0"/></node>\n'
        for name, id_ in ids.items()
    )
    links = "".join(
        f'<edge id="{at}" source="{a}" target="{b}"' + f' weight="{w}"' * (w != 1) + "/>\n"
        for at, (a, b, w) in enumerate(edges)
    )
    return (
        "<?xml version='1.0' encoding='UTF-8'?>\n"
        '<gexf xmlns="http://gexf.net/1.3" version="1.3" xmlns:viz="http://gexf.net/1.3/viz">\n'
        '<meta><creator>Gephi 0.10.1</creator></meta>\n<graph defaultedgetype="undirected">\n'
        f"<nodes>\n{nodes}</nodes>\n<edges>\n{links}</edges>\n</graph>\n</gexf>\n"
    )


def gephi_gml(graph):
    """It quotes no id, even one with spaces."""
    drawing = 'graphics\n[\nx -1.5\ny 2.0\nfill "#999999"\n]'
    nodes = "".join(f'node\n[\nid {name}\nlabel "{name}"\n{drawing}\n]\n' for name in graph)
    edges = "".join(
        f"edge\n[\nid {at}\nsource {a}\ntarget {b}\nvalue {float(w)}\n]\n"
        for at, (a, b, w) in enumerate(graph.edges(data="weight"))
    )
    return f'graph\n[\n  Creator "Gephi"\n  directed 0\n{nodes}{edges}]\n'


def gephi_json(graph):
    ids, edges = numbered(graph)
    return {
        "attributes": {"creator": "Gephi 0.10.1"},
        "options": {"multi": False, "type": "undirected"},
        "nodes": [
            {"key": str(id_), "attributes": {"label": v, "x": 0.5}} for v, id_ in ids.items()
        ],
        "edges": [
            {"key": str(at), "source": str(a), "target": str(b), "attributes": {"weight": w}}
            for at, (a, b, w) in enumerate(edges)
        ],
    }


def pajek_lists(graph):
    ids = {vertex: at for at, vertex in enumerate(graph, 1)}
    lines = [f"*Vertices {len(ids)}", *(f' {at} "{v}"  0.1 0.2 0.5' for v, at in ids.items())]
    rows = (" ".join(str(ids[v]) for v in row) for row in neighbours(graph))
    return "\r\n".join(["% by hand", "*Network trade", *lines, "*Arcs", "*Edgeslist", *rows])


def cytoscape_desktop(graph):
    ids, edges = numbered(graph)
    nodes = [
        {"data": {"id": str(id_), "SUID": id_, "name": v, "shared_name": v}, "selected": False}
        for v, id_ in ids.items()
    ]
    links = [
        {"data": {"id": str(at), "source": str(a), "target": str(b), "SUID": at, "weight": w}}
        for at, (a, b, w) in enumerate(edges, 9000)
    ]
    return {"format_version": "1.0", "data": {}, "elements": {"nodes": nodes, "edges": links}}


def cytoscape_elements(graph):
    elements = nx.cytoscape_data(graph)["elements"]
    return [each | {"group": group} for group in elements for each in elements[group]]


def d3(graph):
    places = {vertex: at for at, vertex in enumerate(graph)}
    edges = graph.edges(data="weight")
    links = [{"source": places[a], "target": places[b], "value": w} for a, b, w in edges]
    return {"nodes": [{"name": vertex, "group": 1} for vertex in graph], "links": links}


def apoc_csv(graph):
    ids, edges = numbered(graph)
    header = ["_id", "_labels", "name", "weight", "_start", "_end", "_type", "weight"]
    nodes = [[id_, ":Firm", name, 70] for name, id_ in ids.items()]
    quoted = {"quoting": csv.QUOTE_ALL}
    return (
        delimited([header], **quoted)
        + delimited(nodes, lineterminator="\n", **quoted).replace('"70"\n', '"70",,,,\n')
        + "".join(",,,," + delimited([[a, b, "TRADES", w]], **quoted) for a, b, w in edges)
    )


def apoc(graph):
    ids, edges = numbered(graph)
    nodes = {
        id_: {"type": "node", "id": str(id_), "labels": ["Firm"], "properties": {"name": name}}
        for name, id_ in ids.items()
    }
    rels = [
        {"id": str(at), "type": "relationship", "label": "TRADES", "properties": {"weight": w}}
        | {"start": {"id": str(a), "labels": ["Firm"]}, "end": {"id": str(b), "labels": ["Firm"]}}
        for at, (a, b, w) in enumerate(edges)
    ]
    return {"nodes": list(nodes.values()), "rels": rels}


def apoc_entities(graph):
    return [each for kind in apoc(graph).values() for each in kind]


def apoc_by_id(graph):
    return {name: {each["id"]: each for each in kind} for name, kind in apoc(graph).items()}


def apoc_query(graph):
    nodes, rels = apoc_by_id(graph).values()
    return [
        {"a": nodes[r["start"]["id"]], "r": r, "b": nodes[r["end"]["id"]]} for r in rels.values()
    ]


def json_lines(values):
    return lambda graph: "\n".join(map(json.dumps, values(graph)))


def _lists(write, spaces=True):
    return Writer(write, weights=False, spaces=spaces)


DOCUMENTS = {
    "GML of NetworkX": Writer(to_stream(nx.write_gml)),
    "GML of igraph": Writer(by_igraph("write_gml")),
    "GML of Gephi": Writer(gephi_gml),
    "Pajek of NetworkX": Writer(to_stream(nx.write_pajek)),
    "Pajek of igraph": Writer(by_igraph("write_pajek")),
    "Pajek with lists": _lists(pajek_lists),
    "GEXF of NetworkX": Writer(to_stream(nx.write_gexf)),
    "GEXF of Gephi": Writer(gephi_gexf),
    "node-link": Writer(as_json(nx.node_link_data)),
    "node-link, indented": Writer(as_json(lambda g: nx.node_link_data(g, edges="links"), indent=2)),
    "node-link of a multigraph": Writer(as_json(lambda g: nx.node_link_data(nx.MultiGraph(g)))),
    "adjacency_data": Writer(as_json(nx.adjacency_data)),
    "JSON of d3": Writer(as_json(d3)),
    "JSON of Gephi": Writer(as_json(gephi_json)),
    "JSON of igraph": Writer(as_json(lambda g: in_igraph(g).to_dict_list())),
    "Cytoscape of NetworkX": Writer(as_json(nx.cytoscape_data)),
    "Cytoscape desktop": Writer(as_json(cytoscape_desktop, indent=2)),
    "Cytoscape elements": Writer(as_json(cytoscape_elements)),
    "APOC CSV": Writer(apoc_csv),
    "APOC JSON_LINES": Writer(json_lines(apoc_entities)),
    "APOC ARRAY_JSON": Writer(as_json(apoc_entities)),
    "APOC JSON": Writer(as_json(apoc)),
    "APOC JSON_ID_AS_KEYS": Writer(as_json(apoc_by_id)),
    "APOC query": Writer(json_lines(apoc_query)),
}
MATRICES = {
    "matrix": Writer(lambda g: matrix(g).to_csv()),
    "matrix of 0 and 1": _lists(lambda g: binary(g).to_csv(index_label="name")),
    "matrix of booleans": _lists(lambda g: binary(g).astype(bool).to_csv(sep="\t")),
    "matrix with decimal commas": Writer(lambda g: matrix(g).to_csv(sep=";", decimal=",")),
    "matrix without row names": Writer(lambda g: matrix(g).to_csv(index=False)),
    "matrix without a header": Writer(lambda g: matrix(g).to_csv(header=False)),
    "matrix without a corner": Writer(lambda g: matrix(g).to_csv(index_label=False)),
    "matrix as printed": Writer(lambda g: matrix(g).to_string(), spaces=False),
    "matrix with sorted columns": Writer(lambda g: matrix(g).sort_index(axis=1).to_csv()),
    "matrix, a triangle": Writer(lambda g: (matrix(g) * np.tri(len(g))).to_csv()),
    "matrix with blanks": Writer(lambda g: pivot(g).to_csv()),
    "matrix with totals": Writer(lambda g: pivot(g, margins=True).to_csv()),
    "matrix in a sheet": Writer(to_stream(lambda g, to: matrix(g).to_excel(to, startcol=1))),
    "matrix in Parquet": Writer(lambda g: matrix(g).iloc[::-1].to_parquet()),
    "pivot in Parquet": Writer(lambda g: pivot(g).to_parquet()),
    **{
        f"matrix in JSON by {orient}": Writer(lambda g, o=orient: matrix(g).to_json(orient=o))
        for orient in ("columns", "split", "records")
    },
    "bare matrix of igraph": Writer(by_igraph("write_adjacency"), weights=False, names=False),
    "bare matrix of NumPy": Writer(to_stream(lambda g, to: np.savetxt(to, matrix(g))), names=False),
    "bare matrix in JSON": Writer(lambda g: matrix(g).to_json(orient="values"), names=False),
    "bare matrix in npy": Writer(to_stream(lambda g, to: np.save(to, matrix(g))), names=False),
}
LISTS = {
    "adjlist": _lists(to_stream(nx.write_adjlist), spaces=False),
    "adjlist with tabs": _lists(to_stream(lambda g, to: nx.write_adjlist(g, to, delimiter="\t"))),
    "adjlist without comments": _lists(lambda g: "\n".join(nx.generate_adjlist(g)), spaces=False),
    "multiline adjlist": Writer(to_stream(nx.write_multiline_adjlist), spaces=False),
    "LGL": Writer(by_igraph("write_lgl"), spaces=False),
    "lists of Gephi": _lists(lambda g: delimited(neighbours(g), delimiter=";")),
    "lists, padded": _lists(lambda g: padded(g).to_csv(header=False)),
    "lists of pandas": _lists(lambda g: padded(g).to_csv()),
    "lists with colons": _lists(
        lambda g: "".join(f"{v}: {' '.join(g[v])}\n" for v in g), spaces=False
    ),
    "lists in a sheet": _lists(to_stream(lambda g, to: padded(g).to_excel(to, header=False))),
    "lists in cells": _lists(lambda g: packed(g, list).to_csv(index=False)),
    "lists joined in cells": _lists(lambda g: packed(g, ";".join).to_csv(index=False)),
    "lists in Parquet": _lists(lambda g: packed(g, list).to_parquet()),
    "lists in JSON lines": _lists(lambda g: packed(g, list).to_json(orient="records", lines=True)),
    "dict of lists": _lists(as_json(nx.to_dict_of_lists)),
    "dict of dicts": Writer(as_json(nx.to_dict_of_dicts, indent=1)),
}
TABLES = {
    "edges": Writer(lambda g: nx.to_pandas_edgelist(g).to_csv(index=False)),
    "edges with an index": Writer(lambda g: nx.to_pandas_edgelist(g, "buyer", "seller").to_csv()),
    "edges without a header": Writer(lambda g: delimited(g.edges(data="weight"))),
    "edgelist": Writer(to_stream(nx.write_edgelist), spaces=False),
    "weighted edgelist": Writer(to_stream(nx.write_weighted_edgelist), spaces=False),
    "pairs": _lists(lambda g: delimited(g.edges, delimiter="\t")),
    "edges in JSON arrays": Writer(as_json(lambda g: list(g.edges(data="weight")))),
    "GraphML": Writer(to_stream(nx.write_graphml)),
    **{
        f"edges in JSON by {o}": Writer(lambda g, o=o: nx.to_pandas_edgelist(g).to_json(orient=o))
        for o in ("columns", "index", "split", "table", "records")
    },
}
WRITERS = DOCUMENTS | MATRICES | LISTS | TABLES


def expected_edges(graph, writer, *, weighted):
    """Each pair of keys with its weight, or else with None."""
    key = {v: v if writer.names else str(at) for at, v in enumerate(graph)}
    edges = graph.edges(data="weight")
    return {frozenset((key[a], key[b])): w if weighted else None for a, b, w in edges}


def found_edges(edges):
    """The same of an `EdgeTable`. Weights of parallel edges add up, as in a graph."""
    pairs = list(
        map(frozenset, zip(*(e.to_pylist() for e in (edges.sources, edges.targets)), strict=True))
    )
    if edges.weights is None:
        return dict.fromkeys(pairs)
    found = dict.fromkeys(pairs, 0)
    for pair, weight in zip(pairs, edges.weights, strict=True):
        found[pair] += weight
    return found
