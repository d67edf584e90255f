"""Write the polished graph as GraphML."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from microclust_core.files.writing.results import Results
from microclust_core.files.writing.text import write_lines
from microclust_core.files.writing.xml_text import check_xml_can_hold

_GRAPHML_OPENING = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="clusters" for="node" attr.name="clusters" attr.type="string"/>
  <key id="observed" for="edge" attr.name="observed" attr.type="boolean"/>
  <graph edgedefault="undirected">
"""


def write_graphml(path: Path, results: Results) -> None:
    write_lines(path, _graphml_lines(results))


def _graphml_lines(results: Results) -> Iterator[str]:
    """The polished graph. A node lists its clusters' ids, with spaces between them."""
    from xml.sax.saxutils import escape, quoteattr

    check_xml_can_hold(results)
    clusters = defaultdict(list)
    for cluster, member, *_ in results.memberships().rows:
        clusters[member].append(cluster)
    yield _GRAPHML_OPENING
    for key in results.clustering.polished.keys.tolist():
        label, ids = escape(results.labels.get(key, str(key))), " ".join(clusters.get(key, ()))
        data = f'<data key="label">{label}</data><data key="clusters">{ids}</data>'
        yield f"    <node id={quoteattr(str(key))}>{data}</node>\n"
    for source, target, observed in results.polished_edges().rows:
        ends = f"source={quoteattr(str(source))} target={quoteattr(str(target))}"
        yield f'    <edge {ends}><data key="observed">{str(observed).lower()}</data></edge>\n'
    yield "  </graph>\n</graphml>\n"
