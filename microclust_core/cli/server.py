"""`microclust neo4j`: a local server to try things on."""

import logging
from pathlib import Path
from typing import Annotated

import typer

logger = logging.getLogger(__name__)

app = typer.Typer(help="Run a local Neo4j Community server.", no_args_is_help=True)

Folder = Annotated[
    Path | None,
    typer.Option(
        "--dir",
        help="Where the server keeps its data.",
        show_default="MICROCLUST_SERVER_DIR, or your data folder",
    ),
]


@app.command()
def start(
    folder: Folder = None,
    release: Annotated[
        str | None,
        typer.Option(help="The release of Neo4j, for a new folder.", show_default="5.26"),
    ] = None,
    heap: Annotated[str, typer.Option(help="The server's largest heap.")] = "2g",
) -> None:
    """Start the server on a free loopback port, and print the shell lines that lead to it."""
    from microclust_core.servers.local import LocalServer

    print(LocalServer(folder).start(version=release, heap=heap).exports())


@app.command()
def stop(folder: Folder = None) -> None:
    """Stop the server. Its data stays."""
    from microclust_core.servers.local import LocalServer

    server = LocalServer(folder)
    if server.stop():
        logger.info("Stopped Neo4j. Its data stays in %s", server.folder)
    else:
        logger.info("No server was running in %s", server.folder)


@app.command()
def status(folder: Folder = None) -> None:
    """Tell whether the server is running. The exit status is 1 if it is not."""
    from microclust_core.servers.local import LocalServer

    server = LocalServer(folder)
    access = server.access()
    if not access:
        print(f"stopped, in {server.folder}")
        raise typer.Exit(1)
    print(f"running at {access.uri}, in {server.folder}")
