"""Write a graph with its clusters as GraphML or GEXF, for Gephi and its kin."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from microclust_core.analysis import answers
from microclust_core.data.errors import InputError
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.files.writing.atomic import write_atomically
from microclust_core.files.writing.sheets import vertex_names
from microclust_core.files.writing.text import write_lines
from microclust_core.files.writing.xml_text import check_xml_can_hold

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


class _Network(NamedTuple):
    ids: list[str]
    """In quotes, as an attribute has them."""
    labels: list[str]
    attributes: dict[str, list[str]]
    """A text for each node."""
    edges: Iterable[tuple[int, int, bool]]
    """With whether the source has it."""


def export(result: Result, path: str | PathLike[str], format: str, edges: str) -> None:
    if edges not in ("polished", "source"):
        raise InputError(f"edges must be 'polished' or 'source', not {edges!r}.")
    write_atomically({Path(path): lambda draft: write_network(format, draft, result, edges)})


def write_network(format: str, path: Path, result: Result, edges: str = "polished") -> None:
    write_lines(path, _LINES[format](_network(result, edges)))


def _network(result: Result, edges: str) -> _Network:
    """A node has its clusters' ids, with spaces between them, and its label as its place."""
    # It brings in urllib and ssl, which only those who write XML should wait for.
    from xml.sax.saxutils import quoteattr

    check_xml_can_hold(result)
    (keys, labels), memberships, ids = vertex_names(result), result.at(CLUSTER), result.ids
    if result.graph.directed:
        memberships = memberships.members()
    clusters = defaultdict(list)
    for vertex, at in zip(memberships.rows.items.tolist(), memberships.rows.owners(), strict=True):
        clusters[vertex].append(ids[at])
    places, *above = ([name or "" for name in level] for level in answers.labels(result))
    attributes = {"clusters": [" ".join(clusters[at]) for at in range(len(keys))], "place": places}
    if result.is_described:
        titles = {k.id: k.title for level in (CLUSTER, 0) for k in result.each(level)}
        attributes["title"] = [titles.get(place, "") for place in places]
    attributes |= {f"level_{level}": names for level, names in enumerate(above, 1)}
    return _Network(
        [quoteattr(str(key)) for key in keys],
        [label or str(key) for key, label in zip(keys, labels, strict=True)],
        attributes,
        zip(*result.polished_edges().values(), strict=True)
        if edges == "polished"
        else zip(*result.graph.edges(), repeat(True)),
    )


def _graphml(network: _Network) -> Iterator[str]:
    from xml.sax.saxutils import escape

    ids, columns = network.ids, {"label": network.labels} | network.attributes
    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for name in columns:
        yield f'  <key id="{name}" for="node" attr.name="{name}" attr.type="string"/>\n'
    yield '  <key id="observed" for="edge" attr.name="observed" attr.type="boolean"/>\n'
    yield '  <graph edgedefault="undirected">\n'
    for at, node in enumerate(ids):
        data = (
            f'<data key="{name}">{escape(texts[at])}</data>'
            for name, texts in columns.items()
            if texts[at] or name == "clusters"
        )
        yield f"    <node id={node}>{''.join(data)}</node>\n"
    for source, target, observed in network.edges:
        ends = f"source={ids[source]} target={ids[target]}"
        yield f'    <edge {ends}><data key="observed">{str(observed).lower()}</data></edge>\n'
    yield "  </graph>\n</graphml>\n"


def _gexf(network: _Network) -> Iterator[str]:
    from xml.sax.saxutils import quoteattr

    def values(pairs: Iterable[tuple[str, str]]) -> str:
        each = (f'<attvalue for="{name}" value={quoteattr(text)}/>' for name, text in pairs if text)
        return f"<attvalues>{''.join(each)}</attvalues>"

    ids, attributes = network.ids, network.attributes
    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield '  <graph defaultedgetype="undirected" mode="static">\n    <attributes class="node">\n'
    yield from (f'      <attribute id="{n}" title="{n}" type="string"/>\n' for n in attributes)
    yield '    </attributes>\n    <attributes class="edge">\n'
    yield '      <attribute id="observed" title="observed" type="boolean"/>\n'
    yield "    </attributes>\n    <nodes>\n"
    for at, (node, label) in enumerate(zip(ids, network.labels, strict=True)):
        own = values((name, texts[at]) for name, texts in attributes.items())
        yield f"      <node id={node} label={quoteattr(label)}>{own}</node>\n"
    yield "    </nodes>\n    <edges>\n"
    for at, (source, target, observed) in enumerate(network.edges):
        own = values([("observed", str(observed).lower())])
        yield f'      <edge id="{at}" source={ids[source]} target={ids[target]}>{own}</edge>\n'
    yield "    </edges>\n  </graph>\n</gexf>\n"


_LINES: dict[str, Callable[[_Network], Iterator[str]]] = {"graphml": _graphml, "gexf": _gexf}
