"""Why two vertices are together, or why they are not, from a second run of the same method."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from microclust_core.analysis.rankings import Rankings
from microclust_core.data.arrays import Counts, Key, Rows
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.signals import shared_in
from microclust_core.data.plurals import counted
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.result import Result

if TYPE_CHECKING:
    from microclust_core.engine.pipeline import Replay

_LISTED = 5
_MEASURES: dict[str, Callable[[int, int, int, int], float]] = {
    "jaccard": lambda c, a, b, n: c / (a + b - c),
    "intersection": lambda c, a, b, n: c,
    "npmi": lambda c, a, b, n: math.log(c * n / (a * b)) / -math.log(c / n) if c < n else 1,
    "pmi": lambda c, a, b, n: math.log(c * n / (a * b)),
    "cosine": lambda c, a, b, n: c / math.sqrt(a * b),
    "overlap": lambda c, a, b, n: c / min(a, b),
    "braun-blanquet": lambda c, a, b, n: c / max(a, b),
}
_STEPS = {
    "cliques": (
        "A maximal clique of the polished graph holds both.",
        "But no clique of the polished graph that holds both is large enough to be a cluster.",
    ),
    "consolidation": (
        "Consolidation joined them, since both have more ties to one cluster than chance gives.",
        "Consolidation parted them, since the source's edges bear out no cluster that holds both.",
    ),
    "scale": (
        "Their region is better described at another threshold, and there they are together.",
        "Their region is better described at another threshold, and there they are apart.",
    ),
    "communities": (
        "Their part of the graph has few triangles, and its communities joined them.",
        "Their part of the graph has few triangles, and its communities parted them.",
    ),
    "teams": (
        "Splitting clusters into their teams joined them.",
        "Their cluster was split into its teams, and no team holds both.",
    ),
    "clouds": (
        "Their patches of vectors were joined into one cloud.",
        "Joining the patches of vectors into clouds parted them.",
    ),
    "max_size": (
        "Splitting the clusters that pass max_size joined them.",
        "Their cluster passed max_size, and the split parted them.",
    ),
}
"""What each step says if it joined a pair, and if it parted one."""


class Comparison(NamedTuple):
    """Of two neighbourhoods, in one round of polishing."""

    round: int
    common: int
    similarity: float
    passed: bool


@dataclass(frozen=True)
class Explanation:
    """Why two vertices are together, or why not. As text, it is its `sentences`."""

    key: Key
    """The first vertex."""
    other: Key
    """The second vertex."""
    together: bool
    """Whether a cluster holds both."""
    clusters: tuple[str, ...]
    """The ids of the clusters that hold both."""
    same_label: bool
    """Whether they have the same best cluster or loose group."""
    linked: bool
    """Whether the source has their edge."""
    shared_partners: tuple[Key, ...]
    """Their common partners or items in the graph that was clustered, the rarest first."""
    signals: dict[str, tuple[str, ...]]
    """The items that both have in each signal. A signal that has their edge lists none."""
    measure: str
    threshold: float
    min_common: int
    common: int
    """What their neighbourhoods had in common in the first round. It can include themselves."""
    similarity: float
    """Their similarity in the first round, by `measure`. To pass, a pair needs `threshold` and
    `min_common`."""
    rounds: tuple[Comparison, ...]
    """The same comparison for each round, with whether they `passed`."""
    polished: bool
    """Whether the polished graph has their edge."""
    step: str
    """The last step that joined or parted them: polishing, cliques, consolidation, scale,
    communities, teams, clouds, max_size or decision. It is unknown if the source has changed since
    the run."""
    sentences: tuple[str, ...]
    """The explanation in words."""
    decisions: tuple[str, ...] = ()
    """The ids of the decisions that bear on the two."""

    def __str__(self) -> str:
        return "\n".join(self.sentences)

    def to_dict(self) -> dict[str, Any]:
        """All fields, as JSON can write them."""
        return asdict(self) | {"rounds": [each._asdict() for each in self.rounds]}


def explained(rankings: Rankings, one: int, other: int) -> Explanation:
    if one == other:
        raise InputError("Name two different vertices.")
    result, replay = rankings.result, rankings.replay
    used = replay.method.settings
    graph, home = result.graph, result.placements.home if result.placements else ()
    assert used.threshold != "auto"
    clusters = np.intersect1d(rankings.clusters_of.row(one), rankings.clusters_of.row(other))
    shared = np.intersect1d(graph.rows.row(one), graph.rows.row(other))
    shared = shared[graph.neighbours.lengths()[shared].argsort(kind="stable")]
    signals: dict[str, tuple[str, ...]] = {}
    for name, item in shared_in(graph.signals, one, other):
        signals[name] = (*signals.get(name, ()), *filter(None, [item]))
    if records := graph.records:
        items = np.intersect1d(records.rows.row(one), records.rows.row(other))
        signals |= {"items": tuple(str(records.items[at]) for at in items)} if len(items) else {}
    rounds = tuple(_comparisons(rankings, replay, one, other))
    polished = other in [*replay.rounds()][-1].row(one)
    step, together = "polishing", polished
    for stage, rows in replay.stages.items():
        if bool(len(_holding_both(rows, one, other))) != together:
            step, together = stage, not together
    agrees = together == (len(clusters) > 0)
    decisions = _decisions_on(rankings, (one, other), overruled=not agrees)
    found: dict[str, Any] = {
        "key": result.keys[[one]].tolist()[0],
        "other": result.keys[[other]].tolist()[0],
        "together": len(clusters) > 0,
        "clusters": tuple(result.ids[clusters]),
        "same_label": bool(home[one] == home[other] != NO_PLACE),
        "linked": other in graph.neighbours.row(one),
        "shared_partners": tuple(result.keys[shared].tolist()),
        "signals": signals,
        **{name: getattr(used, name) for name in ("measure", "threshold", "min_common")},
        "common": rounds[0].common if rounds else 0,
        "similarity": rounds[0].similarity if rounds else 0.0,
        "rounds": rounds,
        "polished": polished,
        "step": step if agrees else "decision" if decisions else "unknown",
        "decisions": tuple(sorted(decisions)),
    }
    facts = Explanation(**found, sentences=())
    return Explanation(**found, sentences=tuple(_sentences(facts, rankings, replay, (one, other))))


def _decisions_on(rankings: Rankings, ends: tuple[int, int], *, overruled: bool) -> set[str]:
    """Those about the pair, and if it is not as the method had it, all that may be the cause."""
    result, (one, other) = rankings.result, ends
    rules = result.rules
    ours, theirs = ({each.id for each in rules.naming.get(end, ())} for end in ends)
    found = ours & theirs | {rules.excluded[end] for end in ends if end in rules.excluded}
    if other in (block := rules.blocks.get(one, {})) and not found:
        found = {each.id for at in block for each in rules.naming[at] if each.kind == "together"}
    if found or not overruled:
        return found
    for row in np.intersect1d(
        rankings.clusters_of.row(one), rankings.clusters_of.row(other)
    ).tolist():
        found.update(result.marks[row].decisions if row in result.marks else ())
    own = [*rankings.replay.stages.values()][-1]
    mates = own.take(_holding_both(own, one, other)).items.tolist()
    return found & (ours | theirs) or found | {
        e.id for at in mates for e in rules.naming.get(at, ())
    }


def _comparisons(rankings: Rankings, replay: "Replay", *ends: int) -> Iterator[Comparison]:
    graph, measure = rankings.result.graph, _MEASURES[replay.method.settings.measure]
    rounds = list(replay.rounds())
    for number, (before, after) in enumerate(pairwise(rounds), 1):
        # At first, two sides are compared by their items alone.
        is_open = number == 1 and (graph.directed or graph.is_item is not None)
        ours, theirs = (np.append(before.row(end), [] if is_open else end) for end in ends)
        common = len(np.intersect1d(ours, theirs))
        similarity = measure(common, len(ours), len(theirs), replay.universe) if common else 0
        yield Comparison(number, common, float(similarity), ends[1] in after.row(ends[0]))


def _holding_both(clusters: Rows, one: int, other: int) -> Counts:
    ours, theirs = (
        clusters.starts.searchsorted(np.flatnonzero(clusters.items == end), "right")
        for end in (one, other)
    )
    return np.intersect1d(ours, theirs) - 1


def _sentences(
    facts: Explanation, rankings: Rankings, replay: "Replay", ends: tuple[int, int]
) -> Iterator[str]:
    result = rankings.result
    graph, first = result.graph, next(replay.rounds())

    def named(key: Key) -> str:
        return result.displays.get(key) or str(key)

    a, b = named(facts.key), named(facts.other)
    if facts.together:
        rows = [at for at in rankings.clusters_of.row(ends[0]) if result.ids[at] in facts.clusters]
        titles = [f'"{each.title}"' for row in rows for each in result.read(range(row, row + 1))]
        yield f"{a} and {b} are together in {counted(len(rows), 'cluster')}: {_listed(titles)}."
    else:
        yield f"{a} and {b} share no cluster" + ", but have the same place" * facts.same_label + "."
    yield from _of_decisions(facts, result)
    for name, items in facts.signals.items():
        yield f"By {name}, they " + (f"share {_listed(items)}." if items else "are linked.")
    noun = "item" if graph.is_item is not None else "partner"
    partners = list(map(named, facts.shared_partners))
    shared = f"{counted(len(partners), noun)}: {_listed(partners)}" if partners else f"no {noun}"
    yield f"They have {'an' if facts.linked else 'no'} edge, and share {shared}."
    for end, name in zip(ends, (a, b), strict=True):
        if not len(graph.rows.row(end)):
            yield f"{name} has no edge to be compared by."
        elif not len(first.row(end)):
            yield f"All edges of {name} were left out, as too light or as those of a hub."
    if len(first.items) < len(graph.rows.items) * (1 + graph.directed):
        yield "Polishing did not read all edges: it left out the lightest, or those of hubs."
    yield from _of_polishing(facts)
    if facts.step == "unknown":
        yield (
            "On the source as it is now the method decides otherwise, so the source or the "
            "clusters have been changed since the run. Refresh the job."
        )
    elif facts.step == "decision":
        yield f"By the data alone, they would be {'apart' if facts.together else 'together'}."
    elif facts.step != "polishing":
        yield _STEPS[facts.step][not facts.together]
    elif facts.together:
        yield "No later step parted them."
    if facts.same_label and not facts.together:
        yield "A vertex that is in no cluster takes the place to which it is most closely tied."


def _of_decisions(facts: Explanation, result: Result) -> Iterator[str]:
    named = [str(each) for each in result.decisions if each.id in facts.decisions]
    if facts.step == "decision":
        yield f"That is by decision, and not by the data: {_listed(named)}."
    elif named:
        yield f"The data agrees with what was decided: {_listed(named)}."
    for row, mark in result.marks.items():
        if mark.drift is not None and result.ids[row] in facts.clusters:
            moved = f"the data has moved {mark.drift:.0%} from it"
            yield f"The cluster {result.ids[row]} is frozen, and {moved}."


def _of_polishing(facts: Explanation) -> Iterator[str]:
    def told(each: Comparison) -> str:
        return (
            f"round {each.round}, their neighbourhoods had {each.common} in common, and a "
            f"{facts.measure} of {each.similarity:.3g}"
        )

    if not facts.rounds:
        yield "There was no round of polishing."
        return
    first = facts.rounds[0]
    verdict = "passed" if first.passed else "failed"
    test = f"{facts.min_common} in common and {facts.threshold:g}"
    yield f"In {told(first)}. The test asks for {test}, so they {verdict}."
    for turn in [now for before, now in pairwise(facts.rounds) if now.passed != before.passed][-1:]:
        yield f"In {told(turn)}, and from then on they {'passed' if turn.passed else 'failed'}."


def _listed(names: Sequence[str]) -> str:
    more = [f"{len(names) - _LISTED:,} more"] if len(names) > _LISTED else []
    *others, last = list(names[:_LISTED]) + more
    return f"{', '.join(others)} and {last}" if others else last
