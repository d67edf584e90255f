"""`microclust explain`: why two companies are together, or why they are not."""

from typing import Annotated

import typer

from microclust_core.cli.connection import JobName, Partitions, open_published
from microclust_core.cli.rows import TableOrJson, print_json, printable


def explain(
    job: JobName,
    key: Annotated[str, typer.Argument(metavar="KEY", help="One company.")],
    other: Annotated[str, typer.Argument(metavar="OTHER", help="The other company.")],
    partition: Partitions = None,
    format: Annotated[
        TableOrJson, typer.Option(help="table, or json for every figure.")
    ] = TableOrJson.table,
) -> None:
    """Say why two companies are together, or why they are not."""
    from microclust_core.store.serving.questions import explanation_of

    with open_published(job, partition) as store:
        found = explanation_of(store, key, other)
    if format is TableOrJson.json:
        print_json(found.to_dict())
    else:
        print(*map(printable, found.sentences), sep="\n")
