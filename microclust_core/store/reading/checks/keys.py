"""Check that the key identifies every source node, and show examples where it does not."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import agreeing
from microclust_core.data.runs.run import Partition
from microclust_core.store.database.sessions import Row, by_partition
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings


class KeyChecks:
    """A key need only be unique within its partition."""

    def __init__(self, store: JobStore, findings: Findings) -> None:
        self._store, self._findings = store, findings
        self._source = source = store.job.source
        self._subject = f"The key {str(source.identity)!r} of {source.nouns}"

    def check(self, partition: Partition, keys: list[Any], links: list[list[Any]]) -> None:
        """Refuse keys that are missing on a linked node, of the wrong type, or not unique."""
        kinds = set(map(type, keys))
        if type(None) in kinds:
            self._check_missing(partition, keys, links)
            keys = [key for key in keys if key is not None]
        examples = {kind: next(k for k in keys if type(k) is kind) for kind in kinds - {type(None)}}
        for kind, example in examples.items():
            if kind not in (str, int):
                raise InputError(
                    f"{self._subject} must be text or an integer, but one is {example!r:.60}. "
                    "Convert it, or choose another property as source.key."
                )
        if len(examples) > 1:
            raise InputError(
                f"{self._subject} mixes text, such as {examples[str]!r}, with integers, such as "
                f"{examples[int]!r}. To take both, name the key by label: {self._by_label()}"
            )
        if len(set(keys)) < len(keys):
            raise InputError(self._describe_repeats(partition, keys))

    def _describe_repeats(self, partition: Partition, keys: list[Any]) -> str:
        repeated = [(key, count) for key, count in Counter(keys).most_common() if count > 1]
        shown = ", ".join(f"{key!r} is on {count:,} nodes" for key, count in repeated[:3])
        others = len(repeated) - 3
        more = f", and {others:,} more {agreeing(others, 'key repeats', 'keys repeat')}" * (
            others > 0
        )
        holders = self._store.within([partition]).read("source/holders", keys=[repeated[0][0]])
        identity, labels = self._source.identity, {self._label_of(row) for row in holders}
        if len(labels) > 1 and not identity.by_label:
            remedy = (
                f"They have different labels, {' and '.join(sorted(labels))}, so give each label "
                f"its own key: {self._by_label()}"
            )
        else:
            names = next(iter(identity.properties.values()))
            other = [*_telling_apart([row["properties"] for row in holders]), "tenant"][0]
            remedy = (
                "Choose a unique property as source.key, or several that are unique together, "
                f"such as key: [{', '.join([other, *names])}]. "
                "If there is none, name a new property and set generate_key: true."
            )
        return f"{self._subject} has duplicates: {shown}{more}. {remedy}"

    def _check_missing(self, partition: Partition, keys: list[Any], links: list[list[Any]]) -> None:
        examples = self._keyless[partition]
        if not examples:
            return  # The nodes were deleted while they were being read.
        count = keys.count(None)
        shown = ", ".join(f"{row['properties']!r:.120}" for row in examples)
        fault = f"{self._subject} is missing on {count:,} of {len(keys):,}, such as {shown}."
        starts_links = any(row for key, row in zip(keys, links, strict=True) if key is None)
        if not (count == len(keys) or starts_links or None in chain.from_iterable(links)):
            self._findings.warn(
                f"{fault} They have no part in the source, and are left out.", partition
            )
            return
        remedy = (
            "Choose another property as source.key, or set generate_key: true to have one made."
        )
        if len(self._source.label) > 1 and not self._source.identity.by_label:
            remedy += f" Each label can have its own, as in {self._by_label()}"
        raise InputError(f"{fault} {remedy}")

    @cached_property
    def _keyless(self) -> dict[Partition, list[Row]]:
        return by_partition(self._store.read("source/keyless"))

    def _label_of(self, node: Row) -> str:
        return next(label for label in self._source.label if label in node["labels"])

    def _by_label(self) -> str:
        names = self._source.identity.properties[None]
        key = names[0] if len(names) == 1 else f"[{', '.join(names)}]"
        return f"key: {{{', '.join(f'{label}: {key}' for label in self._source.label)}}}"


def _telling_apart(nodes: list[dict[str, Any]]) -> list[str]:
    """The properties in which all these nodes differ, those that sound like a tenant first."""
    names: Iterable[str] = nodes[0] if nodes else ()
    keys = {name: {e[name] for e in nodes if type(e.get(name)) in (str, int)} for name in names}
    found = [name for name in keys if len(keys[name]) == len(nodes)]
    return sorted(found, key=lambda name: ("tenant" not in name.lower(), name))
