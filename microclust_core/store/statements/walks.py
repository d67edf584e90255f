"""A walk as Cypher: for one node, the list of what it reaches."""

from collections.abc import Callable, Iterable

from microclust_core.job.conditions import Filter
from microclust_core.job.paths import Walk
from microclust_core.store.statements.conditions import test_of
from microclust_core.store.statements.syntax import Parameters, any_of, quote

ARROWS = {"out": ("-", "->"), "in": ("<-", "-"), "both": ("-", "-")}


def reached(
    n: str, walk: Walk, parameters: Parameters, shown: Callable[[str], str] = "elementId({})".format
) -> str:
    """Each node is `shown`, or gives the walk's property, which may itself be a list."""

    def tests(x: str, filters: Iterable[Filter]) -> list[str]:
        return [test_of(e.condition, f"{x}.{quote(e.property)}", parameters) for e in filters]

    start, end = walk.start, n
    pattern, wanted = f"({n}{_labelled(start.labels if start else ())})", []
    wanted += tests(n, start.on_node if start else ())
    for at, step in enumerate(walk.steps):
        (tail, head), end = ARROWS[step.direction], f"node{at}"
        pattern += f"{tail}[step{at}:{any_of(step.types)}]{head}({end}{_labelled(step.labels)})"
        wanted += tests(f"step{at}", step.on_relationship) + tests(end, step.on_node)
    value = f"{end}.{quote(walk.property)}" if walk.property else shown(end)
    if not (walk.steps or start):
        return f"[{value}]"
    where = f" WHERE {' AND '.join(wanted)}" if wanted else ""
    return f"COLLECT {{ MATCH {pattern}{where} RETURN DISTINCT {value} }}"


def name_of_node(n: str) -> str:
    """What a title may call any node: its name, or else its label with what identifies it."""
    named = ", ".join(f"toStringOrNull({n}.{name})" for name in ("name", "title", "label"))
    first = f"head(COLLECT {{ UNWIND keys({n}) AS p RETURN {n}[p] ORDER BY p }})"
    known = f"toStringOrNull(coalesce({n}.id, {n}.key, {n}.code, {first}))"
    label = f"coalesce(head(labels({n})) + ' ', '')"
    return f"coalesce({named}, {label} + coalesce({known}, elementId({n})))"


def _labelled(labels: tuple[str, ...]) -> str:
    return f":{any_of(labels)}" if labels else ""
