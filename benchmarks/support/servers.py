"""Neo4j servers with a 2 GB heap, each a fresh copy of one that a graph was loaded into."""

import os
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import neo4j
import pyarrow as pa

from microclust_core.servers.local import LocalServer
from microclust_core.servers.releases import LONG_TERM
from microclust_core.store.database.connection import connect
from microclust_core.store.publishing.load import Tables, load_tables

RELEASE = os.environ.get("MICROCLUST_BENCHMARK_RELEASE", LONG_TERM)
LOADED = Path(tempfile.gettempdir()) / "microclust-benchmarks"


@contextmanager
def _running(folder):
    server = LocalServer(folder)
    try:
        yield server.start(version=RELEASE, heap="2g")
    finally:
        server.stop()


def load(database, graph, label):
    """As (:label {id})-[:LINK]->(:label), with text keys and an index on them.

    The graph may come in a pair with its nodes' properties, each a list in the order of the keys.
    """
    graph, properties = graph if isinstance(graph, tuple) else (graph, None)
    nodes = (None, pa.chunked_array([graph.keys]), pa.table(properties)) if properties else ()
    ends = (pa.chunked_array([list(map(str, keys))]) for keys in zip(*graph.edges(), strict=True))
    load_tables(database, Tables(*ends, *nodes), label=label, key="id", type="LINK")


def loaded(make_graph):
    """The folder of a stopped server that holds the graph, under the label Node."""
    folder = LOADED / f"{make_graph.__name__}-{RELEASE}"
    if not folder.exists():
        draft = folder.with_name(f"{folder.name}-draft")
        shutil.rmtree(draft, ignore_errors=True)
        with _running(draft) as access, connect(access) as database:
            load(database, make_graph(), "Node")
        draft.rename(folder)
    return folder


@contextmanager
def server_with(make_graph):
    """Yields the access to a new server."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "server"
        if make_graph:
            shutil.copytree(loaded(make_graph), folder)
        with _running(folder) as access:
            yield access


def driver_of(access):
    return neo4j.GraphDatabase.driver(
        access.uri,
        auth=(access.username, access.password),
        telemetry_disabled=True,
        notifications_min_severity="OFF",
    )
