"""Load the .cypher files, and put a job's source and names into them.

Each file is valid Cypher as it stands, written for companies that share directors. What is in
backticks stands for the job's own way to say it: see `Statements`. A comment such as
`/*if partitioned: text*/` becomes its text where that holds, and with `!partitioned` where it
does not. `$ids` holds where that parameter is given. Values always travel as parameters.
"""

import re
from collections.abc import Callable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

from microclust_core.data.results.decisions import TITLED_BY
from microclust_core.job.output import GROUP_LABEL, OWN_LABELS, Output
from microclust_core.job.source import Source
from microclust_core.outputs import NEAR, POLISHED, Declaration
from microclust_core.store.statements.both_sides import BothSides
from microclust_core.store.statements.source import Scope, SourceCypher, WrittenNames
from microclust_core.store.statements.syntax import any_of, quote
from microclust_core.store.statements.walks import name_of_node

_PACKAGE = Path(__file__).parents[2]
# The wheel holds the files inside the package; a checkout holds them beside it.
CYPHER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"

_OPTIONAL = re.compile(r"/\*if (!?\$?\w+):(.*?)\*/", re.DOTALL)
_STAND_INS = re.compile(
    r"(?P<comment>//.*)"
    r"|\((?P<keyed>\w+):`Company` \{`ticker`: (?P<key>[^}]+)\}\)"
    r"|(?P<far>[->])?\((?P<node>\w+):`(?P<any_node>Any)?Company`\)"
    r"|(?P<tested>\w+):`Company`"
    r"|\[(?P<relationship>\w+):`SHARES_DIRECTOR`\]"
    r"|-\[(?P<link>\w+):`(?P<any_link>ANY_)?LINK`\]-\((?P<end>\w+)\)"
    r"|(?P<owned>\w+)(?P<kind>:\S+) \{`job`: \$job(?P<more>[^}]*)\}"
    r"|(?P<columns>(?P<comma>, )?`column`: \$columns\[0\]\[i\])"
    r"|(?P<owner>\w+)\.`(?P<property>\w+)`"
    r"|`(?P<name>\w+)`"
)
_OF_RECORDS = ("source/", "look/")
_PARAMETER = re.compile(r"\$(\w+)")


@cache
def cypher_file(name: str) -> str:
    return (CYPHER / f"{name}.cypher").read_text(encoding="utf-8")


class Statements:
    """The Cypher files in the terms of one source and one output.

    | Stand-in | Meaning |
    |---|---|
    | (n:`Company`), n:`Company` | A source node; with {`ticker`: ...}, the one with that key |
    | [r:`SHARES_DIRECTOR`] | A source relationship |
    | -[r:`LINK`]-(b) | The same and its far end, be that a source node or an item |
    | `AnyCompany`, `ANY_LINK` | The same before the conditions |
    | {`job`: $job} | Of the job, and of the partitions in scope |
    | n.`ticker`, n.`name`, n.`tenant`, n.`products` | Its key, display, partition and items |
    | n.`partners`, n.`isItem`, list.`amount` | Its links, its side; the weight of relationships |
    | list.`traits`, n.`called` | The columns that describe nodes; what a title calls any node |
    | n.`inScope`, k.`tenancy` | Whether its partition is meant; the partition of a thing stored |
    | k.`decisions` | The ids of those that have shaped or titled a cluster |
    | `POLISHED`, n.`peerGroup` | A declared output, by its usual name |
    | `OUTPUT`, `column`: ... | The one that the parameter `output` names, and its properties |
    | `CLUSTER_OR_GROUP`, `TO_CLUSTER` | Any of the job's labels for those; of its types to them |

    Where items get memberships, they are source nodes too, other than in the files that read.
    """

    def __init__(
        self,
        source: Source,
        output: Output,
        scope: Scope | None = None,
        outputs: WrittenNames | None = None,
    ) -> None:
        self._given, self._output = (source, output, scope, outputs), output
        scope = scope or Scope()
        outputs = outputs or WrittenNames(output.types, (output.cluster_label, *OWN_LABELS))
        self._source = records = SourceCypher(source, scope, outputs)
        self._members = (
            BothSides(source, scope, outputs, records) if source.items_are_members else records
        )
        on_nodes, on_relationships = source.node_filters, source.relationship_filters
        extras, directed = source.extras | scope.extras, source.direction != "both"
        extras |= {"confidence"} if output.confidence else set()
        written = [each for each in output.tables if each.key not in scope.ended]
        self.holds = {
            "partitioned": bool(source.partition_by),
            "scoped": scope.partitions is not None,
            "whole": scope.partitions is None,
            "dated": any(each.condition.holds_dates for each in (*on_nodes, *on_relationships)),
            "asOf": source.is_dated,
            "sided": source.items_are_members,
            "out": source.direction == "out",
            "in": source.direction == "in",
            "evidence": bool(extras & {"weight", "items", "confidence"}),
            **{name: name in extras for name in ("weight", "items", "partners", "confidence")},
            "confident": output.confidence,
            "weighed": bool(source.units and source.relationships),
            "combined": source.combines,
            "groups": scope.groups,
            "titles": scope.titles,
            "described": bool(source.describe),
            "decided": "decisions" in extras,
            "titled": bool(source.describe) or "decisions" in extras,
            "via": bool(source.describe) and not directed,
            "placing": NEAR in written,
            "directed": directed,
            "itemNodes": bool(source.records and source.records.relationships),
            # Between records and items, or members and partners, polishing keeps no edge.
            "kept": POLISHED in written and not source.two_sided and not directed,
        }
        to_clusters = (output.name_of(each) for each in output.tables if each.owner == "cluster")
        self._names = {
            "Company": records.labels,
            "ANY_TYPE": records.types,
            "MicroCluster": quote(output.cluster_label),
            "IN_CLUSTER": quote(output.membership_type),
            "CLUSTER_OR_GROUP": any_of([output.cluster_label, *[GROUP_LABEL] * scope.groups]),
            "TO_CLUSTER": any_of([output.membership_type, *filter(None, to_clusters)]),
            **{e.usual_name: quote(output.name_of(e) or e.usual_name) for e in output.declared},
        }
        self._properties: dict[str, Callable[[str], str]] = {
            "tenancy": lambda k: f"{k}.partition" if source.partition_by else "null",
            "decisions": lambda k: (
                f"coalesce({k}.decidedBy, []) + [t IN [{k}.titledBy] "
                f"WHERE t STARTS WITH '{TITLED_BY}' | substring(t, {len(TITLED_BY)})]"
            ),
            "storedKey": records.stored_key,
            "partners": records.partners,
            "amount": records.total_weight,
            "products": records.items,
            "sku": records.item_key,
            "traits": records.traits,
            "called": name_of_node,
            "isItem": records.is_item,
            "inScope": records.in_scope,
            "nodeVerdicts": lambda n: records.verdicts(n, on_nodes),
            "verdicts": lambda r: records.verdicts(r, on_relationships),
        }
        self._texts: dict[tuple[str, frozenset[str], str | None], str] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Statements, self._given

    def __getitem__(self, name: str) -> str:
        return self.text(name, {})

    def text(self, name: str, parameters: Mapping[str, Any]) -> str:
        """The statement for a caller that gives these parameters."""
        given = frozenset(f"${each}" for each in parameters)

        def chosen(found: re.Match[str]) -> str:
            condition = found[1].removeprefix("!")
            holds = condition in given if condition[0] == "$" else self.holds[condition]
            return found[2] * (holds == (condition == found[1]))

        if (known := (name, given, parameters.get("output"))) not in self._texts:
            text = _OPTIONAL.sub(chosen, cypher_file(name))
            source = self._source if name.startswith(_OF_RECORDS) else self._members
            declared = next((each for each in self._output.declared if each.name == known[2]), None)
            self._texts[known] = _STAND_INS.sub(partial(self._replace, source, declared), text)
        return self._texts[known]

    def parameters(self, *names: str) -> dict[str, Any]:
        """The source's own values that these statements use."""
        return self.parameters_in(*map(self.__getitem__, names))

    def parameters_in(self, *texts: str) -> dict[str, Any]:
        used = {found for text in texts for found in _PARAMETER.findall(text)}
        return {name: value for name, value in self._source.parameters.items() if name in used}

    def _replace(
        self, source: SourceCypher, declared: Declaration | None, found: re.Match[str]
    ) -> str:
        if found["keyed"]:
            return source.node_with_key(found["keyed"], found["key"])
        if found["node"]:
            node = source.node(found["node"], near=not found["far"], filtered=not found["any_node"])
            return (found["far"] or "") + node
        if found["tested"]:
            return source.is_node(found["tested"])
        if found["relationship"]:
            return source.relationship(found["relationship"])
        if found["link"]:
            return source.link(found["link"], found["end"], filtered=not found["any_link"])
        if owned := found["owned"]:
            scoped = f" WHERE {owned}.partition IN $partitions" * self.holds["scoped"]
            kind = _STAND_INS.sub(partial(self._replace, source, declared), found["kind"])
            return f"{owned}{kind} {{job: $job{found['more']}}}{scoped}"
        if found["columns"] and declared:
            pairs = (
                f"{quote(name)}: $columns[{at}][i]" for at, name in enumerate(declared.columns)
            )
            return (found["comma"] or "") * bool(declared.columns) + ", ".join(pairs)
        name = found["property"] or found["name"]
        name = declared.usual_name if declared and name == "OUTPUT" else name
        if found["owner"]:
            own = {"ticker": source.key, "name": source.display, "tenant": source.partition}
            written = (own | self._properties).get(name)
            return written(found["owner"]) if written else f"{found['owner']}.{self._names[name]}"
        return found["comment"] or self._names[name]
