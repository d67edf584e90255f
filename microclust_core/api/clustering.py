"""The public result. It holds a `Result`, and has what it lacks worked out on first use."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from microclust_core.analysis import answers
from microclust_core.analysis.comparing import CHANGE_COLUMNS, differences
from microclust_core.analysis.explaining import Explanation, explained
from microclust_core.analysis.judging.figures import figures_of
from microclust_core.analysis.newcomers import assigned
from microclust_core.analysis.profile_tables import PROFILE_TABLES
from microclust_core.analysis.rankings import Rankings, refuse_shards
from microclust_core.analysis.stored_places import with_stored_places
from microclust_core.api.clusters import Clusters
from microclust_core.api.graph import Graph, PolishedGraph
from microclust_core.api.interop import newcomers_graph
from microclust_core.api.node_frames import columns_in
from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.aligning import as_one_signal
from microclust_core.data.plurals import counted
from microclust_core.data.results.method import Candidate, Status
from microclust_core.data.results.result import CLUSTER, Nodes, Result
from microclust_core.data.settings import Settings
from microclust_core.data.tables import Table
from microclust_core.explorer.drawings import Neighbourhood, neighbourhood_of
from microclust_core.explorer.notebook import clusters_html
from microclust_core.explorer.page import check_destination, write_page
from microclust_core.files.writing.folder import write_results
from microclust_core.files.writing.networks import export

if TYPE_CHECKING:
    from pandas import DataFrame, Series

    from microclust_core.profiling import Population
    from microclust_core.store.serving.published import Provenance


class Clustering:
    """The clusters of a graph, with the polished graph and the settings behind them."""

    def __init__(
        self, result: Result, provenance: "Provenance | None" = None, *, source: object = None
    ) -> None:
        self._result, self._provenance = result, provenance
        self._source = source if isinstance(source, Graph) else None

    @cached_property
    def source(self) -> Graph:
        """The graph that was clustered."""
        given, data = self._source, self._result.graph
        return given if given and given._data is data else Graph(data)

    @cached_property
    def polished(self) -> PolishedGraph:
        """The graph after polishing."""
        return PolishedGraph(self._result)

    @cached_property
    def clusters(self) -> Clusters:
        """A sequence of `Cluster`, largest first."""
        return Clusters(self._result, CLUSTER)

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """What was tried, in order of threshold. Empty if the threshold was given."""
        return self._result.method.candidates or ()

    @property
    def settings(self) -> Settings:
        """The settings that were used, with the chosen `threshold` and `min_common`."""
        return self._result.method.settings

    @property
    def rounds(self) -> int:
        """How many rounds of polishing were run."""
        return self.polished.rounds

    @property
    def status(self) -> Status:
        """How polishing ended: "converged", "cycle" or "round_limit"."""
        return self._result.method.status

    @cached_property
    def levels(self) -> tuple[Clusters, ...]:
        """The clusters, and with ``levels="auto"`` the groups above them, from fine to coarse.

        A group has all members of its parts, and the vertices that are placed in those.
        """
        above = self._placed.levels[2:] if self.settings.levels else ()
        return (self.clusters, *(Clusters(self._placed, level) for level in above))

    @property
    def loose_groups(self) -> Clusters:
        """The groups of the vertices that are neither in a cluster nor near one."""
        return Clusters(self._placed, 0)

    def labels(self) -> "Series":
        """By key, the id of each vertex's one best cluster or loose group. Without one, missing.

        >>> import microclust_core as mc
        >>> labels = mc.cluster(mc.Graph.from_edges([1, 1, 2, 3], [2, 3, 3, 4])).labels()
        >>> labels[4] == labels[1]
        True
        """
        from pandas import Index, Series

        keys = Index(self._result.keys, name="member")
        return Series(answers.labels(self._placed)[0], keys, name="cluster")

    def placements(self) -> "DataFrame":
        """A row for each membership, and one for each other vertex that has a place.

        `member` is the vertex and `cluster` an id. `role` is "member" or "near", and `loose` says
        that the id is a loose group's. A member's `strength` is 1, and any other is less. `best`
        marks the row that gives its label. `ties` counts the edges that lead there, and `via` is
        the closest of those partners. With levels, `level_1` and so on have the groups above.
        """
        table = answers.placements(self._placed)
        table.pop("confidence", None)
        return self._keyed(table)

    def confidence(self) -> "DataFrame":
        """For each row of `placements`, its `member`, its `cluster` and a `confidence`.

        That is the share of its mates there that the vertex is expected to stay with, if a tenth of
        the graph's edges were missing. It goes in steps of 0.05.
        """
        table = answers.placements(self._rankings.with_confidence())
        return self._keyed(Table({n: table[n] for n in ("member", "cluster", "confidence")}))

    def peers(self, key: Key) -> "DataFrame":
        """The vertices that are most like this one, best first, whether or not it is in a cluster.

        Beside `peer` and a `score` from 0 to 1 is the evidence: `shared_clusters`, `same_label`,
        the number of `shared_partners` and the rarest of them in `via`, the `paths` of three edges,
        and whether the two are `linked`. In a combined graph, `signals` has what the two share, as
        in "investors: Sequoia".
        """
        return _frame(answers.peers(self._rankings, answers.vertex_of(self._result.graph, key)))

    def likely_links(self, key: Key | None = None) -> "DataFrame":
        """Those that a vertex will probably link to, best first. Without a key, ten for each.

        `source` is the vertex, and `target` has no edge from it yet. `via` has the rarest partners
        that the two share, or else the vertex's peers that already link to the target.

        >>> import microclust_core as mc
        >>> square = mc.Graph.from_edges(list("abcd"), list("bcda"))
        >>> mc.cluster(square).likely_links("a")[["target", "via"]].values.tolist()
        [['c', ('b', 'd')]]
        """
        if key is None:
            return _frame(answers.likely_links(self._result, self._rankings.everyones("links")))
        vertex = answers.vertex_of(self._result.graph, key)
        return _frame(answers.likely_links(self._result, self._rankings.of("links", vertex)))

    def explain(self, a: Key, b: Key) -> Explanation:
        """Why two vertices are together, or why they are not. Print it, or read its fields.

        The first call runs the method again, to see what each step did.
        """
        one, other = (answers.vertex_of(self._result.graph, key) for key in (a, b))
        return explained(self._rankings, one, other)

    def assign(self, edges: Any) -> "DataFrame":
        """Where newcomers would go, as rows like those of `placements`. Nothing is changed.

        A newcomer that fits nowhere has the `role` "nowhere", and no `cluster`.

        Args:
            edges: Anything that `cluster` takes, with the newcomers' edges. A newcomer is a vertex
                in it that has no place in this result. For records, vectors or signals, pass the
                graph of all data with the newcomers.
        """
        given = edges._data if isinstance(edges, Graph) else edges
        return _frame(assigned(self._rankings, newcomers_graph(given, self._result.graph)))

    def evaluate(self, truth: Any = None) -> "Series":
        """Figures that say how good the result is. The method is run again a few times for them.

        Args:
            truth: A mapping from key to label, or a collection of sets of keys. It adds `f1`,
                `purity`, `peer_score`, `ari` and `onmi`, each followed by its value `_by_chance`.

        >>> import microclust_core as mc
        >>> graph = mc.Graph.from_edges([1, 1, 2, 3, 4, 4, 5], [2, 3, 3, 4, 5, 6, 6])
        >>> mc.cluster(graph).evaluate([{1, 2, 3}, {4, 5, 6}])[["coverage", "f1"]].tolist()
        [1.0, 1.0]
        """
        from pandas import Series

        refuse_shards(self._result)
        return Series(figures_of(self._placed, truth))

    def compare(self, other: "Clustering") -> "DataFrame":
        """A row for each cluster that is not the same in the `other` result.

        Its `change` is born, dissolved, split, merged or changed, as in a job's history. It has an
        id `before` and one `after`, the members that `joined` and `left`, and in `related` the
        clusters that it split from or merged into.
        """
        if not isinstance(other, Clustering):
            raise InputError(f"compare takes another result of mc.cluster, not {other!r:.40}.")
        return _frame(differences(self._result, other._result), columns=list(CHANGE_COLUMNS))

    def signals(self) -> "DataFrame":
        """A row for each `signal` of a combined graph, with what it gave.

        It knows of so many `nodes`, and proposed so many `edges`. Its `role` says how it was used,
        with this `importance`. It `adds` the edges that no other proposed, and has this `share` of
        the weight.
        """
        graph = self._result.graph
        return _frame(list(graph.contributions or as_one_signal(graph, "edges").contributions))

    def part_of(self) -> "DataFrame":
        """A row for each `part` of each `group` above the clusters, with the group's `level`."""
        return _frame(answers.part_of(self._placed))

    def describe(
        self,
        nodes: "DataFrame | Series | None" = None,
        columns: str | Iterable[str] | None = None,
        *,
        key: str | None = None,
        display: str | None = None,
    ) -> "Clustering":
        """The same result, in which every cluster and group has a `profile` and a `title`.

        Args:
            nodes: A row for each vertex. Without it, clusters are known by the partners or items
                that their members share.
            columns: Of categories, lists, numbers, dates or text. By default all.
            key: The column of keys. By default the index, or a column such as `id`.
            display: A column of names, for the titles that name members.
        """
        cells, displays = columns_in(self._result.graph, nodes, columns, key, display)
        if not cells and self._result.graph.in_shards:
            raise InputError(
                "Titles from partners need all edges in one process. Pass a frame of nodes with "
                "columns to describe by, or cluster without shards."
            )
        bare = replace(self._result.describing(cells, displays), profiles=())
        described = Clustering(bare, self._provenance, source=self._source)
        described._result = described._with_profiles(bare)
        return described

    def profiles(self) -> "DataFrame":
        """A row for each trait of each cluster: `cluster`, `title`, and the fields of the trait."""
        return self._of_profiles("profiles")

    def odd_members(self) -> "DataFrame":
        """Each `member` whose `value` of a `property` is not the `usual` one in its cluster."""
        return self._of_profiles("odd_members")

    def missing_values(self) -> "DataFrame":
        """Each `member` that lacks a `property`, with the `usual` value in its cluster."""
        return self._of_profiles("missing_values")

    def exposure(self, key: Key) -> "DataFrame":
        """The clusters that a vertex's `partners` are in, with their `share` and any `weight`."""
        return _frame(answers.exposure(self._result, answers.vertex_of(self._result.graph, key)))

    def neighbourhood(self, key: Key) -> Neighbourhood:
        """A vertex's `clusters` and `partners`, which a notebook draws."""
        vertex = answers.vertex_of(self._result.graph, key)
        return neighbourhood_of(self._result, self.clusters, vertex)

    def to_sets(self) -> list[set[Key]]:
        """The members of each cluster, in the form that NetworkX has for communities."""
        return [set(cluster.members) for cluster in self.clusters]

    def memberships(self) -> "DataFrame":
        """A row for each member of each cluster: `cluster` (its id), `member` and `ties`.

        A weighted graph adds their `weight`. Items and partners have rows too, told by `side`.
        """
        return self._keyed(answers.memberships(self._result))

    def polished_edges(self) -> "DataFrame":
        """A row for each polished edge: `source`, `target`, and `observed` unless it was added.

        In a two-sided graph, each joins two of one `side`.
        """
        return self._keyed(answers.polished_edges(self._result, self._result.polished_edges()))

    def to_parquet(self, folder: str | PathLike[str]) -> None:
        """Write the tables that ``microclust cluster --out folder --format parquet`` writes."""
        write_results(replace(self._placed, nodes=Nodes()), Path(folder), "parquet")

    def to_graphml(self, path: str | PathLike[str], *, edges: str = "polished") -> None:
        """Write the "polished" or the "source" graph, with each vertex's clusters, for Gephi."""
        export(self._placed, path, "graphml", edges)

    def to_gexf(self, path: str | PathLike[str], *, edges: str = "polished") -> None:
        """The same as `to_graphml`, in Gephi's own format."""
        export(self._placed, path, "gexf", edges)

    def to_html(self, path: str | PathLike[str]) -> None:
        """Write the explorer: one page that works offline. A published result has its history."""
        check_destination(page := Path(path), "path")
        shown = self._result if self._provenance else self._placed
        write_page(page, shown, self._provenance or page.stem)

    def _keyed(self, table: Table) -> "DataFrame":
        return _frame(answers.keyed(table, self._result.keys))

    def _of_profiles(self, name: str) -> "DataFrame":
        if not self._result.is_described:
            raise InputError(f"{name} needs a described result: result.describe(frame).{name}()")
        columns, rows = PROFILE_TABLES[name]
        return _frame(list(rows(self.clusters)), columns=list(columns))

    @cached_property
    def _placed(self) -> Result:
        from microclust_core.engine.pipeline import with_places

        bare = self._result
        result = with_stored_places(bare) if self._provenance else with_places(bare)
        return self._with_profiles(result) if result.is_described else result

    def _with_profiles(self, result: Result) -> Result:
        from microclust_core.profiling import with_profiles

        return with_profiles(result, self._population)

    @cached_property
    def _population(self) -> "Population":
        from microclust_core.profiling import population_of

        return population_of(self._result)

    @cached_property
    def _rankings(self) -> Rankings:
        refuse_shards(self._result)
        return Rankings(self._placed)

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_result", "_provenance", "_population")
        return {name: each for name, each in vars(self).items() if name in kept} | {"_source": None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Clustering):
            return NotImplemented
        names = ("source", "polished", "clusters", "candidates")
        return all(getattr(self, name) == getattr(other, name) for name in names)

    def __repr__(self) -> str:
        used = self.settings
        threshold = used.threshold if used.threshold == "auto" else f"{used.threshold:g}"
        return (
            f"Clustering({counted(len(self.clusters), 'cluster')} in "
            f"{counted(self.source.vertex_count, 'vertex')}, "
            f"{used.measure} {threshold}, min_common {used.min_common}, {self.status})"
        )

    def _repr_html_(self) -> str:
        return clusters_html(self.clusters, repr(self))


def _frame(data: Any, **options: Any) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(data, **options)
