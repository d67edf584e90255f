"""All that the page shows, wherever it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from microclust_core.model.arrays import Flags, Rows, Vertices
from microclust_core.model.clustering import Clustering, membership_arrays, polished_edge_arrays
from microclust_core.model.graph import Graph
from microclust_core.model.job import Job, parse_job
from microclust_core.store.statements.templates import Statements

SETTINGS = (
    *("measure", "threshold", "min_common", "min_size"),
    *("max_rounds", "max_degree", "consolidate"),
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
    method: Mapping[str, Any]
    """The `SETTINGS`, with `polishing`, `edges_by_round` and `candidates`."""
    history: Mapping[str, Any] | None = None
    """The runs and changes of a published job."""
    partitions: Mapping[str, Any] | None = None
    """On a page of several: their figures as `rows`, and each cluster's as `ofCluster`."""
    warnings: Sequence[str] = ()


def of_clustering(clustering: Clustering, labels: Mapping[Any, str], title: str) -> Snapshot:
    """A clustering that was never published. `labels` holds display names by key."""
    from microclust_core.files.writing.results import Results

    results, clusters = Results(clustering, labels), list(clustering.clusters)
    settings = {name: getattr(clustering.settings, name) for name in SETTINGS}
    given = {name: value for name, value in settings.items() if value is not None}
    job = parse_job({"name": "clusters", "source": _SOURCE_OF_A_FILE, "clustering": given})
    return Snapshot(
        title=title,
        job=job,
        statements=Statements(job.source, job.output),
        source=clustering.source,
        displays=[labels.get(key) for key in clustering.source.keys.tolist()] if labels else [],
        polished=polished_edge_arrays(clustering),
        clusters=ClusterColumns(
            [cluster.id for cluster in clusters],
            [results.name(cluster) for cluster in clusters],
            [cluster.size for cluster in clusters],
            [cluster.density for cluster in clusters],
            *membership_arrays(clustering),
        ),
        method=settings
        | {
            "polishing": clustering.status,
            "edges_by_round": list(map(int, clustering.polished.edges_by_round)),
            "candidates": [asdict(candidate) for candidate in clustering.candidates],
        },
    )
