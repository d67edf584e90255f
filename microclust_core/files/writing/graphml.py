"""Write the polished graph as GraphML."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from microclust_core.files.writing.results import Results
from microclust_core.files.writing.text import write_lines
from microclust_core.files.writing.xml_text import check_xml_can_hold
from microclust_core.model.clustering import memberships_of, polished_edge_arrays
from microclust_core.model.graph import is_directed

_GRAPHML_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="clusters" for="node" attr.name="clusters" attr.type="string"/>
  <key id="place" for="node" attr.name="place" attr.type="string"/>
  <key id="observed" for="edge" attr.name="observed" attr.type="boolean"/>
  <graph edgedefault="undirected">
"""


def write_graphml(path: Path, results: Results) -> None:
    write_lines(path, _graphml_lines(results))


def _graphml_lines(results: Results) -> Iterator[str]:
    """The polished graph. A node lists its clusters' ids, with spaces between them, and has
    the id of its one best cluster or loose group as its place.
    """
    from xml.sax.saxutils import escape, quoteattr

    check_xml_can_hold(results)
    clustering, (keys, labels) = results.clustering, results.vertex_names()
    names, clusters = [quoteattr(str(key)) for key in keys], defaultdict(list)
    memberships, ids = memberships_of(clustering), [cluster.id for cluster in clustering.clusters]
    if memberships.is_item is not None and is_directed(clustering.source):
        memberships = memberships.where(~memberships.is_item)
    for vertex, at in zip(memberships.rows.items.tolist(), memberships.rows.owners(), strict=True):
        clusters[vertex].append(ids[at])
    yield _GRAPHML_OPENING
    places = clustering.labels().fillna("")
    for vertex, (key, label, place) in enumerate(zip(keys, labels, places, strict=True)):
        shown, own = escape(label or str(key)), " ".join(clusters.get(vertex, ()))
        data = f'<data key="label">{shown}</data><data key="clusters">{own}</data>'
        data += f'<data key="place">{place}</data>' * bool(place)
        yield f"    <node id={names[vertex]}>{data}</node>\n"
    for source, target, observed in zip(*polished_edge_arrays(clustering), strict=True):
        ends = f"source={names[source]} target={names[target]}"
        yield f'    <edge {ends}><data key="observed">{str(observed).lower()}</data></edge>\n'
    yield "  </graph>\n</graphml>\n"
