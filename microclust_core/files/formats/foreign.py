"""Know the graph formats that are not read, so that none is taken for a table of edges."""

import re

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import Content

_START = 1 << 14
# Each is looked for at the start of a line.
_SIGNS = {
    "Graphviz's DOT": rb'(strict +)?(di)?graph(\s+("[^"\n]*"|\w+))?\s*\{(?![\'}])',
    "GDF": rb"nodedef> ?name",
    "UCINET's DL": rb"dl[\s,]+(n|nr|nm|format) *=",
    "Netdraw's VNA": rb"\*(node|tie) (data|properties)",
    "Tulip's TLP": rb'\(tlp "',
    "LEDA's format": rb"LEDA\.GRAPH",
    "DIMACS": rb"p (edge|col|sp|max|min|tw) \d+ \d+\s",
    "Cypher": rb"((CREATE|MERGE|MATCH) \(\w*[: ]|UNWIND \[\{|CREATE (RANGE )?(CONSTRAINT|INDEX) )",
    "YAML": rb"(nodes|edges|links):[ \t]*[\r\n]+ *- ",
    "HTML": rb"<(html|table)[ >]",
    "Turtle": rb"@prefix \w*: <",
}

_OF_A_JOB = (rb"(?m)^\{? *name:", rb"(?m)(^|, *)source:")


def refuse_foreign(content: Content) -> None:
    if all(re.search(sign, content.data[:_START]) for sign in _OF_A_JOB):
        raise InputError(
            f"{content.origin} is a job file, and holds no edges. To cluster its source in Neo4j, "
            f"run `microclust refresh {content.origin}`. With --dry-run, that writes nothing."
        )
    for name, sign in _SIGNS.items():
        if re.search(rb"(?i)(?:\A|[\r\n])[ \t]*+" + sign, content.data[:_START]):
            raise not_read(content.origin, name)


def not_read(origin: str, name: str) -> InputError:
    return InputError(
        f"{origin} is written in {name}, which is not read. Export it as GraphML, GEXF or GML, "
        "or as a CSV of edges."
    )
