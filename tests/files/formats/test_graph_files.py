"""What a graph file tells besides its edges: keys, names, sides and directions."""

import io
import json
import re

import networkx as nx
import pandas as pd
import pytest

import microclust_core as mc
from microclust_core.data.errors import InputError
from microclust_core.files.edges import read_edges
from microclust_core.files.nodes import read_nodes
from microclust_core.files.opening.layout import Layout
from tests.files.writers import DOCUMENTS, WRITERS, by_igraph, seeded_graph

OF_NETWORKX = ["GML of NetworkX", "Pajek of NetworkX", "GEXF of NetworkX", "node-link"]


def pairs(edges):
    return sorted(zip(edges.sources.to_pylist(), edges.targets.to_pylist(), strict=True))


def node_link(*nodes):
    links = [{"source": nodes[0]["id"], "target": node["id"]} for node in nodes[1:]]
    return json.dumps({"nodes": nodes, "links": links})


@pytest.mark.parametrize("name", DOCUMENTS)
def test_keys_stay_as_typed(saved, name):
    keys = ["007", "7", "NA", "Print&copy", 'The "B" Co', "a [b] # c"]
    graph = nx.relabel_nodes(seeded_graph(0, "numbers", 6), lambda at: keys[int(at)])
    assert set(read_edges(saved(DOCUMENTS[name].write(graph))).graph().keys) == set(keys)


@pytest.mark.parametrize("name", [*OF_NETWORKX, "APOC CSV", "matrix", "adjlist", "dict of lists"])
def test_a_vertex_without_edges_is_kept(saved, name):
    (graph := seeded_graph(0)).add_node("lone")
    writer = WRITERS[name]
    found = read_edges(saved(writer.write(graph)), weighted=writer.weights).graph()
    assert (set(found.keys), found.edge_count) == (set(graph), graph.number_of_edges())


def test_names_take_the_place_of_serial_numbers_unless_the_ids_are_asked_for(saved):
    path = saved(node_link({"id": 1, "name": "Acme"}, {"id": 2, "name": "Bolt"}))
    edges = read_edges(path)
    assert pairs(edges) == [("Acme", "Bolt")]
    assert "--node-key id" in edges.listing.notes[0]
    by_id = read_edges(path, layout=Layout(node_key="id"))
    assert (pairs(by_id), by_id.listing.labels) == ([("1", "2")], {"1": "Acme", "2": "Bolt"})


def test_ids_that_are_words_stay_the_keys(saved):
    edges = read_edges(saved(node_link({"id": "KO", "name": "Cola"}, {"id": "PEP"})))
    assert (pairs(edges), edges.listing.labels) == ([("KO", "PEP")], {"KO": "Cola"})


@pytest.mark.parametrize(("name", "fault"), [(" Acme", "2 nodes have 'Acme'"), (None, "has none")])
def test_nodes_are_never_merged_for_their_names(saved, caplog, name, fault):
    path = saved(node_link({"id": 1, "name": "Acme"}, {"id": 2, "name": name}))
    assert pairs(read_edges(path)) == [("1", "2")]
    assert fault in caplog.text
    with pytest.raises(InputError, match=f"{fault}. Choose with --node-key"):
        read_edges(path, layout=Layout(node_key="name"))


@pytest.mark.parametrize("name", ["APOC CSV", "APOC JSON"])
def test_a_label_in_neo4j_is_no_name(saved, name):
    listing = read_edges(saved(WRITERS[name].write(seeded_graph(0)))).listing
    assert (listing.nodes.names[0], listing.labels) == ("name", {})


def test_graphml_keeps_its_ids_and_tells_of_the_names_from_igraph(saved):
    graph = seeded_graph(0)
    path = saved(by_igraph("write_graphml")(graph))
    assert "n0" in (edges := read_edges(path)).graph().keys
    assert "--node-key name" in edges.listing.notes[0]
    assert set(read_edges(path, layout=Layout(node_key="name")).graph().keys) == set(graph)


@pytest.mark.parametrize("name", [*OF_NETWORKX, "Cytoscape of NetworkX"])
def test_the_same_file_is_a_table_of_nodes(saved, name):
    graph = seeded_graph(1)
    nx.set_node_attributes(graph, {vertex: f"of {vertex}" for vertex in graph}, "sector")
    nodes = read_nodes(saved(WRITERS[name].write(graph)), None)
    sectors = dict(zip(nodes.keys.to_pylist(), nodes.properties["sector"].to_pylist(), strict=True))
    assert sectors == dict(graph.nodes(data="sector"))


@pytest.mark.parametrize(
    "name", [*OF_NETWORKX, "adjacency_data", "GraphML", "matrix", "dict of dicts"]
)
def test_a_direction_is_kept_and_an_undirected_edge_goes_both_ways(saved, name):
    undirected = seeded_graph(2, size=8)
    directed = nx.DiGraph()
    directed.add_weighted_edges_from(undirected.edges(data="weight"))
    for graph in (directed, undirected):
        edges = read_edges(saved(WRITERS[name].write(graph)), directed=True)
        assert pairs(edges) == sorted(graph.to_directed().edges)


@pytest.mark.parametrize(
    "name", ["GML of NetworkX", "GML of igraph", "GEXF of NetworkX", "node-link"]
)
def test_two_sides_are_told_by_the_attribute_and_not_by_the_order(saved, name):
    graph = nx.Graph([("tea", "ann"), ("ann", "jam"), ("bob", "tea")])
    with pytest.raises(InputError, match="does not tell the side"):
        read_edges(saved(WRITERS[name].write(graph)), two_sided=True)
    nx.set_node_attributes(graph, {"ann": 0, "bob": 0, "tea": 1, "jam": 1}, "bipartite")
    edges = read_edges(saved(WRITERS[name].write(graph)), two_sided=True)
    assert pairs(edges) == [("ann", "jam"), ("ann", "tea"), ("bob", "tea")]


def test_a_pajek_project_with_a_two_mode_matrix(saved):
    text = (
        '*Network shop\n*Vertices 4 2\n1 "ann"\n2 "bob"\n3 "tea"\n4 "jam"\n*Matrix\n1 0\n2 3\n'
        "*Partition kinds\n*Vertices 4\n1\n1\n2\n2\n"
    )
    edges = read_edges(saved(text), two_sided=True, weighted=True)
    assert pairs(edges) == [("ann", "tea"), ("bob", "jam"), ("bob", "tea")]
    assert edges.weights.tolist() == [1, 2, 3]


LISTS = {
    "a title": "Who knows whom\nA B C\nB C\nC A D\nD\n",
    "a header": "person,friends\nA,B,C\nB,C\nC,D\n",
    "numbered columns": "person,friend1,friend2,friend3\nA,B,C,\nB,C,,\nC,A,B,D\n",
    "colons and commas": "A: B, C\nB: C\nC: D\nD:\n",
    "a list in a cell": "A\tB,C\nB\tA,C\nC\tD\n",
    "weights": "A B:1 C:2\nB C:3\nC D:0.5\n",
    "SIF": "A pp B C\nB pp C\nC pd D\nD pp C\n",
    "marks in a matrix": ",A,B,C,D\nA,,x,x,\nB,,,X,\nC,,,,x\nD,,,,\n",
    "a lower triangle": "Trade\n\n,A,B,C,D\nA\nB,1\nC,2,3\nD,0,-,1\nSource: a survey\n",
}


@pytest.mark.parametrize("text", LISTS.values(), ids=LISTS)
def test_lists_and_matrices_as_people_type_them(saved, text):
    graph = mc.Graph(read_edges(saved(text)).graph())
    assert list(graph.edges()) == [("A", "B"), ("A", "C"), ("B", "C"), ("C", "D")]
    assert graph.vertex_count == 4


TABLES = {
    "three weighted edges": "1 2 3\n2 3 3\n3 1 1\n",
    "a weight left out": "a b 1\nb c\nc a 2\n",
    "kinds and numbers": "a,b,buys,1,2,3\na,c,sells,1,2,3\nb,c,sells,4,5,6\n",
    "a name made of names": "red,wine\nwine,red wine\nwine,cork\n",
    "a winner": "a,b,a\nb,c,c\nc,a,a\n",
    "a column of zeros": ",buyer,seller,late\n0,0,1,0\n1,1,2,0\n2,2,0,0\n",
    "comments of one word": "# 1\n1 2\n# 2\n2 3\n3 1\n",
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_a_table_that_resembles_another_form_stays_a_table(saved, text):
    edges = read_edges(saved(text))
    assert (len(edges), edges.graph().edge_count, edges.listing) == (3, 3, None)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("A B C D\nB C D\nC D\n", "--graph-form adjacency-list confirms.*--records.*edge-list"),
        ("a,b,c\na,c,d\nb,d,a\n", "--graph-form edge-list confirms.*adjacency-list.*--records"),
        (",A,B,C\nA,0,1,1\nB,1,0,1\nD,1,1,0\n", "--graph-form matrix confirms.*--two-sided"),
        ("Id,Label\n0,Ann\n1,Bob\n", "may be a table of nodes"),
    ],
)
def test_a_doubt_names_both_readings_and_the_flag_ends_it(saved, caplog, text, doubt):
    found = pairs(read_edges(saved(text)))
    [said] = caplog.messages
    assert re.search(doubt, said)
    caplog.clear()
    form = re.search(r"--graph-form (\S+) confirms", said)[1]
    assert pairs(read_edges(saved(text), layout=Layout(graph_form=form))) == found
    assert not caplog.messages


BROKEN = {
    "line 3: .* 3 values, but this one has 2": ",A,B,C\nA,0,1,1\nB,1,1\nC,1,1,0\n",
    "line 3: the weight 'l' is not": ",A,B,C\nA,0,1,1\nB,l,0,1\nC,1,1,0\n",
    "looks like a matrix.* line 1": "n,A,B,C,note\nA,0,1,1,old\nB,1,0,1,new\nC,1,1,0,new\n",
    "differ in letter case": ",A,B,C\na,0,1,1\nb,1,0,1\nc,1,1,0\n",
    "more than one column named 'B'": ",A,B,B\nA,0,1,1\nB,1,0,1\n",
    "no node has the id '2'": "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]",
    "the key '1' is on node 1 too": "graph [ node [ id 1 ] node [ id 1 ] ]",
    "a second graph": "graph [ ]\ngraph [ ]",
    "line 3 has an edge at '5'": "*Vertices 2\n*Edges\n1 5\n",
    "line 4 has an edge with one end": "*Vertices 2\n*Edges\n1 2\n2\n",
    "XML entities": '<!DOCTYPE gexf [<!ENTITY a "aaaa">]><gexf>&a;</gexf>',
    "edge 1 has no target": '{"nodes": [], "links": [{"source": 1, "target": null}]}',
    "holds 2 graphs": "\n".join([node_link({"id": 1}, {"id": 2})] * 2),
    "no graph of a known layout": '{"id": 1, "children": [{"id": 2}]}',
    "names hold the delimiter": "#x\n# GMT Thu Dec 24 17:07:09 2026\n#\nAcme Inc Bolt\nBolt\n",
    "format of METIS": "4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n",
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_graph_is_refused_with_its_cause_whatever_is_skipped(saved, message):
    with pytest.raises(InputError, match=message):
        read_edges(saved(BROKEN[message]), layout=Layout(skip_incomplete=True))


def test_accents_stored_apart_do_not_part_a_row_from_its_column(saved, caplog):
    edges = read_edges(saved(",A,B,É\nA,0,1,2\nB,1,0,0\nE\u0301,2,0,0\n"), weighted=True)
    assert (pairs(edges), caplog.messages) == ([("A", "B"), ("A", "É")], [])


@pytest.mark.parametrize("regular", [False, True])
def test_a_list_is_judged_by_all_its_rows_if_the_first_do_not_settle_it(saved, caplog, regular):
    graph = nx.random_regular_graph(3, 3000, 0) if regular else nx.gnm_random_graph(3000, 6000, 0)
    edges = read_edges(saved(WRITERS["lists of Gephi"].write(graph)))
    assert (len(edges), caplog.messages) == (graph.number_of_edges(), [])


def test_a_list_whose_first_rows_are_a_whole_graph_is_read_to_its_end(saved):
    graph = nx.disjoint_union_all([nx.cycle_graph(4)] * 300)
    assert len(read_edges(saved(WRITERS["lists of Gephi"].write(graph)))) == 1200


def test_a_header_above_many_rows_is_no_row_of_stray_cells(saved):
    graph = seeded_graph(0, size=210)
    edges = read_edges(saved(WRITERS["matrix without row names"].write(graph)))
    assert set(edges.graph().keys) == set(graph)


def test_the_sheet_with_the_matrix_is_found(saved):
    with pd.ExcelWriter(stream := io.BytesIO()) as book:
        pd.DataFrame([["Read me"]]).to_excel(book, sheet_name="notes", header=False, index=False)
        nx.to_pandas_adjacency(graph := seeded_graph(0)).to_excel(book, sheet_name="trade")
    assert read_edges(saved(stream.getvalue())).graph().edge_count == graph.number_of_edges()


def test_a_declared_count_costs_no_memory(saved):
    assert read_edges(saved("*Vertices 99999999999\n*Arcs\n1 2\n")).graph().vertex_count == 2
