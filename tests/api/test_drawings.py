from itertools import combinations
from xml.etree import ElementTree

import pytest

import microclust_core as mc
from tests.engine.placing.graphs import graph_of

SVG = "{http://www.w3.org/2000/svg}"


def drawn(thing):
    """The names of its dots, and the number of its lines."""
    html = thing._repr_html_()
    picture = ElementTree.fromstring(html[html.index("<svg") : html.index("</svg>") + 6])
    names = sorted(title.text for title in picture.iter(f"{SVG}title"))
    return names, picture.find(f"{SVG}path").get("d").count("M")


def test_a_cluster_and_a_neighbourhood_draw_their_vertices_and_edges():
    keys = ["<b>", "a&", "c", "株"]
    result = mc.cluster(graph_of([*combinations(keys, 2), *combinations("cxyz", 2), ("c", "q")]))
    assert drawn(next(k for k in result.clusters if "株" in k.members)) == (keys, 6)
    around = result.neighbourhood("c")
    assert (len(around.clusters), len(around.partners)) == (2, 7)
    assert drawn(around) == (sorted([*keys, *"qxyz"]), 13)
    assert "<b><b>" not in around._repr_html_()


@pytest.mark.parametrize("kind", ["two-sided", "directed"])
def test_both_sides_are_drawn(kind):
    (cluster,) = mc.cluster(graph_of([a + b for a in "xyz" for b in "abc"], kind)).clusters
    assert drawn(cluster) == (list("abcxyz"), 9)


def test_a_large_cluster_is_cut_and_says_so():
    (cluster,) = mc.cluster(graph_of(list(combinations(range(60), 2)))).clusters
    assert (len(drawn(cluster)[0]), "best-tied 48" in cluster._repr_html_()) == (48, True)
