"""All that the page shows, wherever it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from microclust_core.explorer.accounts import accounts_of_clustering
from microclust_core.explorer.around import Around, around_clustering
from microclust_core.model.arrays import Flags, Key, Reals, Rows, Vertices
from microclust_core.model.cluster import best_tied, other_side
from microclust_core.model.clustering import Clustering, memberships_of, polished_edge_arrays
from microclust_core.model.graph import Graph, adjacency, is_directed, is_plain, item_flags
from microclust_core.model.job import Job, parse_job
from microclust_core.model.profile import Account
from microclust_core.store.statements.templates import Statements

SETTINGS = (
    *("measure", "threshold", "min_common", "min_size"),
    *("max_rounds", "max_degree", "max_size", "consolidate", "method"),
)
_SOURCE_OF_A_FILE = {"label": "Node", "key": "key", "display": "name", "relationships": "LINKED"}


class ClusterColumns(NamedTuple):
    """Largest first. A published cluster has fewer members than its size if nodes were deleted."""

    ids: list[str]
    names: list[str]
    sizes: list[int]
    densities: list[float]
    members: Rows
    ties: Vertices
    weights: Reals | None = None
    """One for each membership, as the ties."""
    shared: list[list[Key]] | None = None
    """Each cluster's partners, or its items where those are no members."""


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    title: str
    job: Job
    """Whose names the Cypher uses. For a file, a job that would publish the same clusters."""
    statements: Statements
    source: Graph
    displays: Sequence[str | None]
    polished: tuple[Vertices, Vertices, Flags]
    """The two ends of each polished edge, and whether the source had it too."""
    clusters: ClusterColumns
    around: Around
    method: Mapping[str, Any]
    """The `SETTINGS`, with `polishing`, `edges_by_round` and `candidates`."""
    accounts: list[Account] | None = None
    """For the clusters and then the groups, if they are described."""
    history: Mapping[str, Any] | None = None
    """The runs and changes of a published job."""
    partitions: Mapping[str, Any] | None = None
    """Of several: their figures as `rows`, and that of each cluster and group as `ofCluster`."""
    warnings: Sequence[str] = ()
    has_cypher: bool = True
    """False where `job` cannot describe the page: a file that is not of plain edges, or several
    two-sided partitions."""


def of_clustering(clustering: Clustering, labels: Mapping[Any, str], title: str) -> Snapshot:
    """A clustering that was never published. `labels` holds display names by key."""
    from microclust_core.files.writing.results import Results

    results, clusters = Results(clustering, labels), list(clustering.clusters)
    settings = {name: getattr(clustering.settings, name) for name in SETTINGS}
    given = {name: value for name, value in settings.items() if value is not None}
    job = parse_job({"name": "clusters", "source": _SOURCE_OF_A_FILE, "clustering": given})
    source, memberships = clustering.source, memberships_of(clustering)
    keys, displays = results.vertex_names()
    if (directed := is_directed(source)) and memberships.is_item is not None:
        memberships = memberships.where(~memberships.is_item)
    elif (is_item := item_flags(source)) is not None:
        source = Graph(np.array(keys, object), adjacency(source), is_item=is_item)
    return Snapshot(
        title=title,
        job=job,
        statements=Statements(job.source, job.output),
        source=source,
        displays=displays,
        polished=polished_edge_arrays(clustering),
        clusters=ClusterColumns(
            [cluster.id for cluster in clusters],
            [results.name(cluster) for cluster in clusters],
            memberships.rows.lengths().tolist(),
            [cluster.density for cluster in clusters],
            *memberships[:3],
            [best_tied(other_side(k), len(k.items)) for k in clusters] if directed else None,
        ),
        around=around_clustering(clustering, results.name),
        accounts=accounts_of_clustering(clustering),
        method=settings
        | {
            "polishing": clustering.status,
            "edges_by_round": list(map(int, clustering.polished.edges_by_round)),
            "candidates": [asdict(candidate) for candidate in clustering.candidates],
        },
        has_cypher=is_plain(clustering.source),
    )
