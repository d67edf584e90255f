"""The pieces of Cypher that say what a source is. templates.py puts them into the files."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from microclust_core.data.arrays import Key
from microclust_core.data.runs.as_of import AsOf, now
from microclust_core.job.conditions import Filter
from microclust_core.job.identity import ESCAPES, joined, values_written
from microclust_core.job.source import EVERY_TYPE, Source
from microclust_core.store.statements.conditions import test_of, verdict_of
from microclust_core.store.statements.syntax import Parameters, any_of, none_of, quote
from microclust_core.store.statements.walks import ARROWS, name_of_node, reached


@dataclass(frozen=True)
class Scope:
    """How much of a source is meant."""

    partitions: tuple[Key, ...] | None = None
    """None is all."""
    provisional: bool = False
    """Count the nodes whose key is yet to be generated, under a key that stands in for it."""
    extras: frozenset[str] = frozenset()
    """Those that the job has written before, which it may have to remove."""
    groups: bool = False
    """Whether there may be groups beside the clusters."""
    titles: bool = False
    """Whether they may have titles and profiles."""
    ended: frozenset[str] = frozenset()
    """The keys of the output that the job has stopped writing. Queries no longer count on those."""
    as_of: AsOf = field(default_factory=now)


@dataclass(frozen=True)
class WrittenNames:
    """The names under which the database's jobs write."""

    types: tuple[str, ...]
    labels: tuple[str, ...]


class SourceCypher:
    """Each method takes the name of a variable. Values gather in `parameters`."""

    def __init__(
        self,
        source: Source,
        scope: Scope,
        outputs: WrittenNames,
        parameters: Parameters | None = None,
    ) -> None:
        self._source, self._scope, self._outputs = source, scope, outputs
        self._identity = source.identity
        self.labels = any_of(source.label)
        self.parameters = Parameters() if parameters is None else parameters
        day, is_given = scope.as_of.day, scope.as_of.given
        self.parameters.update(as_of=day, lastDay=day if is_given else date.max)
        if scope.partitions is not None:
            self.parameters["partitions"] = list(scope.partitions)

    # Nodes

    def node(self, n: str, *, near: bool = True, filtered: bool = True) -> str:
        """A pattern. A far end needs no test of its partition, as the relationship has one."""
        tests = [*(self._node_tests(n) if filtered else ()), *(self._scoped(n) if near else ())]
        return f"({n}:{self.labels}{_where(tests)})"

    def node_with_key(self, n: str, key: str) -> str:
        """A pattern that an index can serve. `key` is a plain key, or an `Identity.lookup`."""
        tests = [*self._node_tests(n), *self._scoped(n)]
        if plain := self._identity.plain:
            return f"({n}:{self.labels} {{{quote(plain)}: {key}}}{_where(tests)})"
        if not self._identity.by_label:
            values = _has_values(n, self._identity.properties[None], key)
            return f"({n}:{self.labels}{_where([values, *tests])})"
        # The planner uses no index for an OR across labels.
        ways = [
            f"MATCH (x:{quote(label)}) WHERE {_has_values('x', names, f'{key}.{quote(label)}')} "
            "RETURN elementId(x) AS id"
            for label, names in self._identity.properties.items()
            if label
        ]
        found = "elementId({}) IN COLLECT {{\n  {}\n}}".format(n, "\n  UNION ".join(ways))
        return f"({n}{_where([found, *tests])})"

    def is_node(self, n: str) -> str:
        tests = self._node_tests(n)
        return (
            f"({' AND '.join([f'{n}:{self.labels}', *tests])})" if tests else f"{n}:{self.labels}"
        )

    def key(self, n: str) -> str:
        key = self.stored_key(n)
        provisional = self._scope.provisional and self._source.generate_key
        return f"coalesce({key}, 'new:' + elementId({n}))" if provisional else key

    def stored_key(self, n: str) -> str:
        if plain := self._identity.plain:
            return f"{n}.{quote(plain)}"
        return self._by_label(n, self._identity.properties.items())

    def display(self, n: str) -> str:
        display = self._source.display
        if isinstance(display, dict):
            cases = (f"WHEN {n}:{quote(k)} THEN {n}.{quote(name)}" for k, name in display.items())
            return f"CASE {' '.join(cases)} END" if display else self.key(n)
        return f"{n}.{quote(display)}" if display else self.key(n)

    def partition(self, n: str) -> str:
        if not self._source.partition_by:
            return "null"
        value = f"{n}.{quote(self._source.partition_by)}"
        return f"CASE WHEN {value} IS :: INTEGER THEN {value} ELSE toStringOrNull({value}) END"

    def in_scope(self, n: str) -> str:
        return f"coalesce({' AND '.join(self._scoped(n) or ['true'])}, false)"

    def _node_tests(self, n: str) -> list[str]:
        tests = self._tests(n, self._source.node_filters)
        # A node that came after the keys were generated waits for the next run.
        if self._source.generate_key and not self._scope.provisional:
            tests.append(f"{self.stored_key(n)} IS NOT NULL")
        return tests

    def _scoped(self, n: str) -> list[str]:
        if self._scope.partitions is None or not self._source.partition_by:
            return []
        values = [
            value
            for partition in self._scope.partitions
            for value in values_written(str(partition))
            if (type(value) is int) == (type(partition) is int)
        ]
        return [f"{n}.{quote(self._source.partition_by)} IN {self.parameters.of(values, 'among')}"]

    def _by_label(self, n: str, keys: Iterable[tuple[str | None, tuple[str, ...]]]) -> str:
        """The text that model/identity.py describes."""
        texts = []
        for label, names in keys:
            text = _joined([f"toStringOrNull({n}.{quote(name)})" for name in names])
            if label:
                text = f"CASE WHEN {n}:{quote(label)} THEN {self._prefix(label)} + {text} END"
            texts.append(text)
        return f"coalesce({', '.join(texts)})" if len(texts) > 1 else f"({texts[0]})"

    def _prefix(self, label: str) -> str:
        text = joined([label, ""])
        return f"'{text}'" if label.isidentifier() else self.parameters.of(text, "label")

    # Relationships

    def relationship(self, r: str, *, filtered: bool = True) -> str:
        """The brackets of a pattern."""
        source = self._source
        tests = self._tests(r, source.relationship_filters) if filtered else []
        if source.partition_by and source.relationships:
            tests.append(
                "startNode({0}).{1} = endNode({0}).{1}".format(r, quote(source.partition_by))
            )
        return f"[{r}:{self.types}{_where(tests)}]"

    @property
    def types(self) -> str:
        if EVERY_TYPE not in self._source.followed and self._source.types:
            return any_of(self._source.types)
        return none_of(name for name in self._outputs.types if name not in self._source.types)

    def link(self, r: str, far: str, *, filtered: bool = True) -> str:
        """The rest of a pattern from a source node: to another one, or to one of its items."""
        brackets, records = self.relationship(r, filtered=filtered), self._source.records
        if not records:
            return f"-{brackets}->{self.node(far, near=False)}"
        tail, head = ARROWS[records.direction]
        labels = f":{any_of(records.label)}" if records.label else ""
        if not labels and EVERY_TYPE in self._source.followed:
            labels = f":{none_of(self._outputs.labels)}"
        return f"{tail}{brackets}{head}({far}{labels})"

    def partners(self, n: str) -> str:
        """The keys that a node's relationships lead to."""
        far = self.node("b", near=False)
        return f"[({n})-{self.relationship('r')}->{far} | {self._weighed(self.key('b'), 'r')}]"

    # Weights

    def total_weight(self, relationships: str) -> str:
        """Of a list. Those of several units are listed with their types, since they have no sum."""
        weight = self._weight("x")
        if len(self._source.units) > 1:
            return f"[x IN {relationships} | type(x) + ' ' + toStringOrNull({weight})]"
        return f"reduce(total = 0, x IN {relationships} | total + {weight})"

    def _weighed(self, key: str, r: str) -> str:
        """A key, or in a job with weights a list of it, the weight, and the weight's unit."""
        units = self._source.units
        unit = f", {self._by_unit(r, map(str, range(len(units))))}" if len(units) > 1 else ""
        return f"[{key}, {self._weight(r)}{unit}]" if units else key

    def _weight(self, r: str) -> str:
        # Zeros add up to zero, so that the edges of a type without a weight stay equal.
        values = (
            f"{r}.{quote(unit.property)}" if unit.property else str(int(unit.counts))
            for unit in self._source.units
        )
        return self._by_unit(r, values)

    def _by_unit(self, r: str, values: Iterable[str]) -> str:
        *firsts, (_, last) = zip(self._source.units, values, strict=True)
        cases = "".join(f"WHEN {r}:{quote(unit.type)} THEN {value} " for unit, value in firsts)
        return f"CASE {cases}ELSE {last} END" if cases else last

    # Items

    def items(self, n: str) -> str:
        """A node's items, its vector, or a list for each walk of its signals."""
        records, vectors = self._source.records, self._source.vectors
        if self._source.combines:
            walks = (walk for own in self._source.walks.values() for walk in own)
            return f"[{', '.join(reached(n, walk, self.parameters) for walk in walks)}]"
        if name := (records and records.property) or (vectors and vectors.property):
            if isinstance(name, tuple):
                values = ", ".join(f"{n}.{quote(each)}" for each in name)
                return f"CASE WHEN coalesce({values}) IS NOT NULL THEN [{values}] END"
            return f"{n}.{quote(name)}"
        if self._source.two_sided:
            key = self._weighed(self.key_on_either_side("item"), "r")
            return f"[({n}){self.link('r', 'item')} | {key}]"
        key = self.item_key("item")
        identity = "elementId(item)" if key == "null" else f"coalesce({key}, elementId(item))"
        return f"[({n}){self.link('r', 'item')} | {identity}]"

    def traits(self, nodes: str) -> str:
        """For each column that describes the nodes, their values. A path gives each a list."""
        values = (
            reached("a", walk, self.parameters, name_of_node) + ("" if walk.steps else "[0]")
            for walk in self._source.described.values()
        )
        return f"[{', '.join(f'[a IN {nodes} | {each}]' for each in values)}]"

    def item_key(self, item: str) -> str:
        """What makes two nodes one item. Nodes of different labels never are."""
        records = self._source.records
        if not (records and records.key):
            return "null"
        if isinstance(records.key, dict):
            return self._by_label(item, records.key.items())
        if records.label and len(records.label) == len(records.key) == 1:
            return f"{item}.{quote(records.key[0])}"
        if records.label:
            return self._by_label(item, ((label, records.key) for label in records.label))
        own = self._by_label(item, [(None, records.key)])
        return f"reduce(text = '', label IN labels({item}) | text + label + ':') + {own}"

    def is_item(self, n: str) -> str:
        """Whether a node can get an item's membership."""
        records = self._source.records
        if not (records and self._source.items_are_members):
            return "false"
        labels = any_of(records.label) if records.label else none_of(self._outputs.labels)
        return f"(NOT {n}:{self.labels} AND {n}:{labels})"

    def key_on_either_side(self, n: str) -> str:
        """A text. An item's starts with its label, which keeps it apart from the records'."""
        records = self._source.records
        labels = f"reduce(text = '', label IN labels({n}) | text + label + ':')"
        keys = [f"{labels} + elementId({n})"]
        if records and records.label and isinstance(records.key, tuple):
            keys.insert(0, self._by_label(n, ((label, records.key) for label in records.label)))
        elif records and records.key:
            keys.insert(0, self.item_key(n))
        own = f"toStringOrNull({SourceCypher.key(self, n)})"
        return f"CASE WHEN {n}:{self.labels} THEN {own} ELSE coalesce({', '.join(keys)}) END"

    # Conditions

    def verdicts(self, x: str, filters: Sequence[Filter]) -> str:
        """What each filter says of a node or relationship, or null where it is for another."""
        verdicts = []
        for each in filters:
            verdict = verdict_of(each.condition, f"{x}.{quote(each.property)}", self.parameters)
            subject = self._subject(x, each)
            verdicts.append(f"CASE WHEN {subject} THEN {verdict} END" if subject else verdict)
        return f"[{', '.join(verdicts)}]"

    def _tests(self, x: str, filters: Sequence[Filter]) -> list[str]:
        tests = []
        for each in filters:
            test = test_of(each.condition, f"{x}.{quote(each.property)}", self.parameters)
            subject = self._subject(x, each)
            tests.append(f"(NOT {subject} OR {test})" if subject else test)
        return tests

    def _subject(self, x: str, each: Filter) -> str | None:
        if each.only != EVERY_TYPE:
            return each.only and f"{x}:{quote(each.only)}"
        return f"{x}:{none_of(self._source.types)}" if self._source.types else None


def _where(tests: Sequence[str]) -> str:
    return f" WHERE {' AND '.join(tests)}" if tests else ""


def _has_values(n: str, names: Sequence[str], values: str) -> str:
    return " AND ".join(f"{n}.{quote(name)} IN {values}[{at}]" for at, name in enumerate(names))


def _joined(texts: list[str]) -> str:
    *firsts, last = texts
    for plain, escaped in ESCAPES:
        firsts = [f"replace({text}, '{plain}', '{escaped}')" for text in firsts]
    return " + ':' + ".join([*firsts, last])
