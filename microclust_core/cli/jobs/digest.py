"""`microclust digest`: what has happened to some companies."""

from typing import Annotated

import typer

from microclust_core.cli.connection import JobName, Partitions, open_published
from microclust_core.cli.rows import printable

_TIME = "A run's id, a date, 30d, last-month or last-quarter."


def digest(
    job: JobName,
    watch: Annotated[
        list[str], typer.Option(metavar="KEY", help="A company to report on. It may be repeated.")
    ],
    since: Annotated[str, typer.Option(metavar="TIME", help=_TIME)] = "previous",
    until: Annotated[str, typer.Option(metavar="TIME", help="A time, as for --since.")] = "now",
    partition: Partitions = None,
) -> None:
    """Say in words which clusters some companies joined or left, and what changed around them."""
    from microclust_core.store.serving.digest import digest_of

    with open_published(job, partition) as store:
        found = digest_of(store, watch, since, until)
    print(*map(printable, found.text.split("\n")), sep="\n")
