"""From the keywords of `cluster` to decisions."""

from collections.abc import Iterable
from typing import Any

from microclust_core.analysis.answers import vertex_of
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.decisions import Decision, consistent, decision_of


def given_decisions(graph: GraphData, **by_kind: Any) -> list[Decision]:
    """A key that the graph lacks is an error here, since it is most likely misspelt."""
    found = {}
    for kind, given in by_kind.items():
        entries = _listed(() if given is None else given, kind)
        for keys in ([each] if kind == "exclude" else _listed(each, kind) for each in entries):
            vertices = [vertex_of(graph, key) for key in keys]
            if kind != "exclude" and graph.is_item is not None and graph.is_item[vertices].any():
                raise InputError(
                    f"{kind} takes records, and {keys!r:.80} has an item. Leave it out."
                )
            try:
                decision = decision_of(kind, graph.keys[vertices].tolist())
            except InputError as error:
                raise InputError(f"Cannot use {keys!r:.80}: {error}.") from None
            found[decision.id] = decision
    kept, refused = consistent(list(found.values()))
    for contradiction in refused.values():
        raise InputError(f"{contradiction} Leave one out.")
    return kept


def _listed(given: Any, kind: str) -> list[Any]:
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        example = '["a"]' if kind == "exclude" else '[["a", "b"]]'
        raise InputError(f"{kind} needs a list where it has {given!r:.40}, as in {kind}={example}.")
    return list(given)
