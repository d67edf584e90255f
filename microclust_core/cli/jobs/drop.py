"""`microclust drop`: remove a job's output."""

from typing import Annotated

import typer

from microclust_core.cli.connection import JobName, Partitions, open_published
from microclust_core.data.plurals import counted


def drop(
    job: JobName,
    purge: Annotated[
        bool,
        typer.Option(
            "--purge", help="Also delete decisions, and retired clusters with users' links to them."
        ),
    ] = False,
    partition: Partitions = None,
) -> None:
    """Remove one job's clusters, groups, places, polished edges and history, and nothing else."""
    from microclust_core.store.publishing.drop import drop_output

    with open_published(job, partition, to_write=True) as store:
        dropped = drop_output(store, purge=purge)
    some = f"{', '.join(partition)} of " if partition else ""
    parts = ["the groups and places, "] * store.has_groups
    for declared in (each for each in store.output.tables if not each.is_relationship):
        parts.append(f"the property {store.output.name_of(declared)}, ")
    print(
        f"Dropped {some}job {store.job.name}: {counted(dropped.clusters, 'cluster')}, "
        f"with {''.join(parts)}the polished edges and the history."
    )
    if dropped.decisions:
        print(f"Decisions kept for the next run: {dropped.decisions:,}. --purge deletes those.")
    if dropped.retired:
        print(
            f"Kept as :MicroClusterRetired, since users attached something: {dropped.retired:,}. "
            "--purge deletes them too."
        )
