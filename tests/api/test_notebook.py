from xml.etree import ElementTree

import networkx as nx

import microclust_core as mc


def cells(result):
    page = ElementTree.fromstring(result._repr_html_())
    return [[cell.text for cell in row] for row in page.iter("tr")]


def test_names_are_shown_as_text():
    names = ["<script>alert(1)</script>", "A & B", "c"]
    result = mc.cluster(nx.complete_graph(names), threshold=0.5, consolidate=False)
    assert cells(result)[1] == [result.clusters[0].id, "3", "1.00", ", ".join(names)]
    assert cells(result.clusters) == cells(result)


def test_a_large_result_is_shown_in_brief():
    result = mc.cluster(nx.caveman_graph(25, 20), threshold=0.5, consolidate=False)
    _, *shown, rest = cells(result)
    assert len(shown) == 10
    assert shown[0][-1].endswith("10, 11 … and 8 more")
    assert rest[-1].endswith("and 15 more")
    assert repr(result) == (
        "Clustering(25 clusters in 500 vertices, jaccard 0.5, min_common 1, converged)"
    )
