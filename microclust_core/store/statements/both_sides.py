"""The pieces of Cypher for a job whose items get memberships too."""

from microclust_core.job.source import Source
from microclust_core.store.statements.source import Scope, SourceCypher, WrittenNames
from microclust_core.store.statements.syntax import any_of


class BothSides(SourceCypher):
    """Here a source node is a record or an item, so what publishes and queries one does both."""

    def __init__(
        self, source: Source, scope: Scope, outputs: WrittenNames, records: SourceCypher
    ) -> None:
        super().__init__(source, scope, outputs, records.parameters)
        self._records = records
        items = source.records.label if source.records else None
        self._item_labels = f":{any_of(items)}" if items else ""
        self._all_labels = f":{any_of([*source.label, *items])}" if items else ""

    def node(self, n: str, *, near: bool = True, filtered: bool = True) -> str:
        tests = [*(self._node_tests(n) if filtered else ()), *(self._scoped(n) if near else ())]
        record = " AND ".join([f"{n}:{self.labels}", *tests])
        return f"({n}{self._all_labels} WHERE ({record}) OR {self.is_item(n)})"

    def node_with_key(self, n: str, key: str) -> str:
        """`key` is a map with a `record`'s lookup, or an `item`'s key with or without its label."""
        item = self.key("y")
        ways = (
            f"MATCH {self._records.node_with_key('z', f'{key}.record')} RETURN elementId(z) AS id",
            # The items are scanned only if one is asked for.
            f"UNWIND CASE WHEN {key}.item IS NOT NULL THEN [{key}.item] END AS item "
            f"MATCH (y{self._item_labels}) WHERE {self.is_item('y')} "
            f"AND ':' + {item} ENDS WITH ':' + item RETURN elementId(y) AS id",
        )
        return "({0} WHERE elementId({0}) IN COLLECT {{\n  {1}\n  UNION {2}\n}})".format(n, *ways)

    def is_node(self, n: str) -> str:
        return f"({self._records.is_node(n)} OR {self.is_item(n)})"

    def key(self, n: str) -> str:
        return self._records.key_on_either_side(n)

    def display(self, n: str) -> str:
        own = self._records.display(n) if self._source.display else "null"
        usual = f"CASE WHEN {self.is_item(n)} THEN coalesce({n}.name, {n}.title) END"
        return f"coalesce({own}, {usual}, {self.key(n)})"

    def partition(self, n: str) -> str:
        """An item is in none, and so may be in any."""
        return f"CASE WHEN {n}:{self.labels} THEN {self._records.partition(n)} END"
