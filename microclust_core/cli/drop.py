"""`microclust drop`: remove a job's output."""

from typing import Annotated

import typer

from microclust_core.cli.connection import JobName, Partitions, open_published


def drop(
    job: JobName,
    purge: Annotated[
        bool,
        typer.Option("--purge", help="Also delete retired clusters, with users' links to them."),
    ] = False,
    partition: Partitions = None,
) -> None:
    """Remove one job's clusters, polished edges and history, and nothing else."""
    from microclust_core.store.publishing.drop import drop_output
    from microclust_core.store.reading.partitions import narrowed

    with open_published(job) as store:
        dropped = drop_output(narrowed(store, partition or None, published=True), purge=purge)
    some = f"{', '.join(partition)} of " if partition else ""
    print(
        f"Dropped {some}job {store.job.name}: {dropped.clusters:,} clusters, "
        "with the polished edges and the history."
    )
    if dropped.retired:
        print(
            f"Kept as :MicroClusterRetired, since users attached something: {dropped.retired:,}. "
            "--purge deletes them too."
        )
