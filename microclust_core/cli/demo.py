"""`microclust demo`: the whole job on a made-up trade network, with a server of its own."""

import logging
import shlex
import shutil
import sys
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from microclust_core.cli.rows import print_table
from microclust_core.cli.trade_network import TradeNetwork, trade_network
from microclust_core.data.errors import InputError
from microclust_core.explorer.page import check_destination, write_page
from microclust_core.servers.releases import NoServerError
from microclust_core.store.database.access import Access

if TYPE_CHECKING:
    from microclust_core.api.clustering import Clustering
    from microclust_core.store.database.sessions import Database, Row
    from microclust_core.store.jobs import JobStore

logger = logging.getLogger(__name__)

_LABEL, _KEY = "Company", "ticker"
_DESCRIBED = ["sector", "region"]
_JOB = {
    "name": "demo",
    "source": {
        "label": _LABEL,
        "key": _KEY,
        "display": "name",
        "describe": _DESCRIBED,
        "signals": {
            "trade": {"relationships": "TRADES_WITH"},
            "investors": {"path": "<-[:INVESTED_IN]-(:Investor)"},
            "carriers": {"path": "-[:SHIPS_WITH]->(:Carrier)", "supporting": True},
        },
    },
    "clustering": {"levels": "auto"},
    "output": {"near_type": "NEAR_CLUSTER", "node_property": "peerGroup"},
}
_SHOWN = 5
_OF_PEERS = ("key", "name", "score", "signals")
_EXPLORE = "\nExplore the clusters in a browser:"


def demo(
    keep: Annotated[
        bool, typer.Option("--keep", help="Leave the server running, to query it further.")
    ] = False,
    uri: Annotated[
        str | None,
        typer.Option(
            "--uri",
            metavar="URI",
            help="Write to this server instead, as NEO4J_USERNAME with NEO4J_PASSWORD. "
            "It must have no Company nodes of its own.",
        ),
    ] = None,
    load_only: Annotated[
        bool,
        typer.Option("--load-only", help="With --uri: load the graph, and do not cluster it."),
    ] = False,
    report: Annotated[
        Path, typer.Option(metavar="FILE.html", help="Where to write the explorer page.")
    ] = Path("microclust-demo.html"),
) -> None:
    """Make up a trade network, load it into a new Neo4j server, and show its clusters."""
    if load_only and not uri:
        raise InputError(
            "--load-only needs --uri, to say which server gets the graph. `microclust neo4j start` "
            "starts one."
        )
    check_destination(report, "--report")
    from microclust_core.engine.runtime import in_second_process
    from microclust_core.servers.scratch import scratch_server
    from microclust_core.store.database.connection import connect
    from microclust_core.store.serving.published import read_published

    network = trade_network()
    print(
        f"Made up {len(network.companies):,} companies with {len(network.trades):,} trade links: "
        f"{len(network.groups)} overlapping supply groups, under hubs and noise.",
        flush=True,
    )
    with ExitStack() as stack:
        server = None
        try:
            if not uri:
                with in_second_process(_compile):
                    server = stack.enter_context(scratch_server())
        except NoServerError as error:
            _without_a_server(network, error, report)
            return
        access = server.access if server else Access.from_environment(uri or "")
        with connect(access) as database:
            store = _load(database, network)
            if load_only:
                print("Loaded them, with their investors and carriers.")
                return
            _publish(database, store)
            example = _show(store, network)
            page = write_page(report, *read_published(database, store.job.name))
        queries = f"{_program()} query\n{_program()} query peers --job demo --param key={example}"
        if not server:
            print(f"\nTo query further:\nexport NEO4J_URI={shlex.quote(str(access))}\n{queries}")
        elif keep:
            server.keep()
            print(f"\nThe server is still running. To query it:\n{access.exports()}\n{queries}")
            print(f"\nTo stop it:\n{server.stop_command(_program())}")
        else:
            print(f"\nThe server is now removed. To keep it and query on: {_program()} demo --keep")
    print(_EXPLORE, page)


def _compile() -> None:
    """Cluster the network once, so that the kernels compile while the server starts."""
    # With more threads it would start a third process, which nothing would end.
    _cluster(trade_network(), threads=1)


def _cluster(network: TradeNetwork, threads: int | None = None) -> "Clustering":
    from microclust_core.api.functions import cluster
    from microclust_core.api.graph import Graph

    trade = Graph.from_edges(*zip(*network.trades, strict=True))
    signals = {"trade": trade, "investors": network.investors, "carriers": network.carriers}
    graph = Graph.combine(signals, supporting=["carriers"], threads=threads)
    return cluster(graph, levels="auto", threads=threads)


def _load(database: "Database", network: TradeNetwork) -> "JobStore":
    import pyarrow as pa

    from microclust_core.job.job import parse_job
    from microclust_core.store.jobs import JobStore
    from microclust_core.store.publishing.load import Tables, load_tables

    store = JobStore(database, parse_job(_JOB))
    if store.read("demo/real_companies")[0]["found"]:
        raise InputError(
            f"That database has {_LABEL} nodes of its own, and the demo's made-up ones would mix "
            "with them. Leave out --uri, or name an empty database."
        )
    sources, targets = (pa.chunked_array([ends]) for ends in zip(*network.trades, strict=True))
    nodes = pa.Table.from_pylist([c._asdict() | {"fictional": True} for c in network.companies])
    since = pa.table({"since": [max(map(network.since.__getitem__, e)) for e in network.trades]})
    tables = Tables(sources, targets, since, nodes[_KEY], nodes)
    load_tables(database, tables, label=_LABEL, key=_KEY, type="TRADES_WITH")
    rows = [
        [ticker, network.since[ticker], carrier, network.investors.get(ticker, [])]
        for ticker, carrier in network.carriers.items()
    ]
    database.write(store.statements["demo/investors_and_carriers"], rows=rows)
    return store


def _publish(database: "Database", store: "JobStore") -> None:
    from microclust_core.refresh import steps
    from microclust_core.refresh.summary import summary_lines

    print("", *summary_lines(steps.refresh(database, store.job).run), sep="\n")


def _show(store: "JobStore", network: TradeNetwork) -> str:
    """Print what Cypher finds, and return the key of the company that served as the example."""
    from microclust_core.store.serving.queries import find_query
    from microclust_core.store.serving.questions import answer, question_of

    print("\nThe largest clusters, read back with Cypher:")
    largest = store.read("queries/largest", limit=_SHOWN)
    print_table(largest)
    print("\nWhat sets the first of them apart:")
    print_table(store.read("queries/profile", id=largest[0]["id"]))
    print("\nThe odd ones out:")
    print_table(
        [_without(row, "id") for row in store.read("queries/odd_members", id="all", limit=3)]
    )
    (bridge,) = store.read("queries/bridges", limit=1)
    print(f"\nClusters overlap. {bridge['name']} ({bridge['key']}) is in these:")
    print_table(store.read("queries/clusters_of", key=bridge["key"]))
    for alone in store.read("demo/near"):
        print(f"\n{alone['name']} ({alone['key']}) is in no cluster, but has a place and peers:")
        print_table(store.read("queries/place_of", key=alone["key"]))
        peers = question_of(store, find_query("peers"), {"key": alone["key"], "limit": _SHOWN})
        print_table([{name: row[name] for name in _OF_PEERS} for row in answer(peers)])
    if groups := store.read("queries/groups", level=1, limit=_SHOWN):
        print("\nThe largest groups above the clusters:")
        print_table(groups)
    print("\nPairs that have no edge, but look as if they should:")
    print_table(store.read("queries/missing_links", limit=_SHOWN))
    _print_match([row["members"] for row in store.read("demo/members")], network)
    return str(bridge["key"])


def _without(row: "Row", column: str) -> "Row":
    return {name: value for name, value in row.items() if name != column}


def _without_a_server(network: TradeNetwork, error: NoServerError, report: Path) -> None:
    from pandas import DataFrame

    companies = DataFrame(network.companies)
    clustering = _cluster(network).describe(companies, _DESCRIBED, key=_KEY, display="name")
    clusters = clustering.clusters
    print("\nThe largest clusters:")
    print_table(
        [{"title": k.title, "size": k.size, "density": k.density} for k in clusters[:_SHOWN]]
    )
    _print_match([k.members for k in clusters], network)
    clustering.to_html(report)
    print(_EXPLORE, report.resolve().as_uri())
    logger.warning(
        "The demo ran without Neo4j, and so left out publishing and the Cypher queries. %s", error
    )


def _print_match(found: Collection[object], network: TradeNetwork) -> None:
    from microclust_core.api.accuracy import average_f1

    print(
        f"\nThe {len(found):,} clusters match the {len(network.groups)} planted groups with an "
        f"average F1 of {average_f1(found, network.groups):.3f}, where 1 is exact."
    )


def _program() -> str:
    """How to call this program again, also from a virtual environment that is not activated."""
    if shutil.which("microclust"):
        return "microclust"
    if sys.argv[0].endswith("microclust"):
        return shlex.quote(sys.argv[0])
    return f"{shlex.quote(sys.executable)} -m microclust_core"
