"""`microclust load`: put a file of edges into Neo4j."""

import logging
from typing import Annotated, Any

import typer

from microclust_core.cli.connection import open_database
from microclust_core.cli.files import file_options
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import agreeing, counted
from microclust_core.files.opening.layout import Layout

logger = logging.getLogger(__name__)


@file_options.reads_files
def load(
    edges: Annotated[str, typer.Argument(help="A file of edges, or - for standard input.")],
    parts: file_options.Parts = None,
    *,
    label: Annotated[str, typer.Option(help="The nodes' label, such as Company.")],
    key: Annotated[
        str, typer.Option(help="The property that identifies a node, and its column in --nodes.")
    ],
    type: Annotated[str, typer.Option(help="The relationships' type, such as SUPPLIES.")],
    nodes: Annotated[
        str | None, typer.Option(metavar="FILE", help="A table of the nodes' properties.")
    ] = None,
    source: file_options.Source = None,
    target: file_options.Target = None,
    weight: file_options.Weight = None,
    min_weight: file_options.MinWeight = None,
    layout: Layout,
) -> None:
    """Load a file of edges into Neo4j. Nodes and relationships that exist are not duplicated."""
    for flag, name in (("--label", label), ("--key", key), ("--type", type)):
        if not name.strip():
            raise InputError(f"{flag} must not be blank.")
    if "," in key and "," in (source or ""):
        raise InputError(
            "--key names the one property that gets each joined key, as in --key uid. "
            f"Name the columns of --nodes with --node-key {key}."
        )
    from microclust_core.files.columns.spelling import warn_of_look_alikes
    from microclust_core.files.edges import read_edges
    from microclust_core.files.nodes import read_nodes
    from microclust_core.store.publishing.load import Tables, load_tables

    columns: dict[str, Any] = {"source": source, "target": target, "weight": weight, "key": key}
    read = read_edges([edges, *(parts or ())], min_weight=min_weight, layout=layout, **columns)
    if read.two_kinds:
        raise InputError(
            f"{read.origin}: {read.two_kinds}, and some of them have the same key. load gives all "
            "nodes one label, which would make those one node. Give each kind its own keys, or "
            "use neo4j-admin import. To cluster the file, run `microclust cluster --two-sided`."
        )
    if read.listing:
        logger.info(" ".join([f"Read the file as {read.listing.form}.", *read.listing.notes]))
    if light := read.rows_read - len(read):
        rows, verb = counted(read.rows_read, "row"), agreeing(light, "is", "are")
        logger.info("%s of %s %s below --min-weight", f"{light:,}", rows, verb)
    tables = Tables(read.sources, read.targets, read.properties)
    if nodes is not None:
        listed = read_nodes(nodes, key, layout=layout.for_nodes())
        tables = tables._replace(node_keys=listed.keys, node_properties=listed.properties)
    elif read.nodes is not None:
        tables = tables._replace(node_keys=read.nodes[0], node_properties=read.nodes[1])
    warn_of_look_alikes(read.origin, tables.distinct_keys())
    with open_database() as database:
        loaded = load_tables(database, tables, label=label, key=key, type=type)
    print(
        f"Loaded {counted(loaded.nodes, f'{label} node')} ({loaded.new_nodes:,} new) and "
        f"{counted(loaded.relationships, f'{type} relationship')} "
        f"({loaded.new_relationships:,} new)."
    )
