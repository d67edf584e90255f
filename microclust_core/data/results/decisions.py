"""An analyst's decisions, and which of them contradict each other."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from microclust_core.data.errors import InputError

# A job has decisions, and a DAG that parses one must not load NumPy.
if TYPE_CHECKING:
    from microclust_core.data.arrays import Key
    from microclust_core.data.results.profile import Profile

DecisionKind: TypeAlias = Literal["together", "apart", "exclude", "title", "freeze"]
FEWEST_KEYS = {"together": 2, "apart": 2, "exclude": 1, "title": 0, "freeze": 2}
TITLED_BY = "decision "
"""A given title's `titledBy` is this, and then the id of its decision."""
_NAMED = 5


class Decision(NamedTuple):
    id: str
    kind: DecisionKind
    keys: tuple[Key, ...]
    """For a title, the members that its cluster had when it was given."""
    cluster: str | None = None
    """The id of the cluster that is titled or frozen."""
    title: str | None = None
    partition: str | int | None = None
    by: str | None = None
    reason: str | None = None
    at: str | None = None
    listed: bool = False
    """Whether it comes from the job's file."""

    def __str__(self) -> str:
        what = repr(self.title) if self.kind == "title" else some_of(self.keys)
        who = "".join(
            f"{word}{text}" for word, text in ((", by ", self.by), (": ", self.reason)) if text
        )
        return f"{self.id} ({self.kind} {what}{who})"


class Mark(NamedTuple):
    """What decisions did to one cluster."""

    decisions: tuple[str, ...]
    members: tuple[Key, ...] = ()
    """Those that the method did not put there."""
    members_by: tuple[str, ...] = ()
    """The decision that did, for each of them."""
    drift: float | None = None
    """Of a frozen cluster: 1 less its Jaccard similarity to the method's closest cluster."""


MARK_PROPERTIES = ("decidedBy", "decidedMembers", "decidedMembersBy", "frozenDrift")


def mark_in(values: Sequence[Any] | None) -> Mark | None:
    """From JSON, or from a cluster's properties, which someone may have damaged."""
    if not values or all(each is None for each in values):
        return None
    ids, members, by = (tuple(e) if isinstance(e, list | tuple) else () for e in values[:3])
    return Mark(ids, members, by, values[3] if isinstance(values[3], float) else None)


def title_decision(profile: Profile) -> str | None:
    """The id of the decision that gave the title, if one did."""
    return profile.basis.removeprefix(TITLED_BY) if profile.basis.startswith(TITLED_BY) else None


def decision_of(kind: Any, keys: Iterable[Key], **more: Any) -> Decision:
    """Its id is a digest of what it says, so the same decision is never there twice."""
    found = Decision("", kind, tuple(dict.fromkeys(keys)), **more)
    if not isinstance(kind, str) or kind not in FEWEST_KEYS:
        raise InputError(f"its kind is {kind!r}, and must be one of {', '.join(FEWEST_KEYS)}")
    if len(found.keys) < FEWEST_KEYS[kind]:
        raise InputError(f"{kind} needs {'a key' if kind == 'exclude' else 'two different keys'}")
    if kind == "title" and not ((found.title or "").strip() and (found.cluster or found.keys)):
        raise InputError("a title needs a text, and the id or the members of a cluster")
    partition = None if found.partition is None else str(found.partition)
    said = kind, sorted(map(str, found.keys)), found.cluster, found.title, partition
    return found._replace(id="d" + hashlib.sha256(json.dumps(said).encode()).hexdigest()[:10])


def decisions_as_json(decisions: Iterable[Decision]) -> str:
    return json.dumps(list(decisions), ensure_ascii=False, separators=(",", ":"))


def decisions_from(rows: Iterable[Sequence[Any]]) -> tuple[Decision, ...]:
    """From what JSON has made of them."""
    return tuple(Decision(name, kind, tuple(keys), *more) for name, kind, keys, *more in rows)


def some_of(keys: Sequence[Any]) -> str:
    more = f" and {len(keys) - _NAMED:,} more" * (len(keys) > _NAMED)
    return ", ".join(map(str, keys[:_NAMED])) + more


def consistent(decisions: Sequence[Decision]) -> tuple[list[Decision], dict[str, str]]:
    """Those that contradict no earlier one, and by id a sentence for each that does.

    A decision that names no partition counts in every one.
    """
    ledgers = {str(each.partition): _Ledger() for each in decisions}
    kept, refused = [], {}
    for each in decisions:
        own = list(ledgers.values()) if each.partition is None else [ledgers[str(each.partition)]]
        if against := next(filter(None, (ledger.against(each) for ledger in own)), None):
            refused[each.id] = (
                f"The decision {each} contradicts {' with '.join(map(str, against))}."
            )
        else:
            kept.append(each)
            for ledger in own:
                ledger.add(each)
    return kept, refused


class _Ledger:
    """Decisions that hold together. A label is one for each node, so `together` is transitive."""

    def __init__(self) -> None:
        self._naming: dict[tuple[str, str], list[Decision]] = defaultdict(list)
        self._frozen: dict[str | None, Decision] = {}

    def add(self, decision: Decision) -> None:
        for key in decision.keys:
            self._naming[decision.kind, str(key)].append(decision)
        if decision.kind == "freeze" and decision.cluster:
            self._frozen[decision.cluster] = decision

    def against(self, new: Decision) -> list[Decision]:
        keys = list(map(str, new.keys))
        rivals = {
            "exclude": ("together", "freeze"),
            "together": ("exclude",),
            "freeze": ("exclude",),
        }
        for kind in rivals.get(new.kind, ()):
            for rival in self._of(kind, keys):
                return [rival]
        if new.kind == "freeze" and new.cluster in self._frozen:
            return [self._frozen[new.cluster]]
        if new.kind in ("apart", "freeze"):
            for rival in self._of("freeze" if new.kind == "apart" else "apart", keys):
                if len(set(keys).intersection(map(str, rival.keys))) > 1:
                    return [rival]
        if new.kind == "together":
            chains = self._chains(keys)
            for rival in self._of("apart", chains):
                if len(both := [key for key in map(str, rival.keys) if key in chains]) > 1:
                    return list(dict.fromkeys([rival, *chains[both[0]], *chains[both[1]]]))
        for key in keys if new.kind == "apart" else ():
            chains = self._chains([key])
            for other in (each for each in keys if each != key and each in chains):
                return list(chains[other])
        return []

    def _of(self, kind: str, keys: Iterable[str]) -> Iterator[Decision]:
        return (each for key in keys for each in self._naming.get((kind, key), ()))

    def _chains(self, keys: list[str]) -> Mapping[str, tuple[Decision, ...]]:
        """Each key that is together with one of these, and the decisions that lead there."""
        chains: dict[str, tuple[Decision, ...]] = dict.fromkeys(keys, ())
        waiting, seen = list(keys), set()
        for key in waiting:
            for each in (e for e in self._of("together", [key]) if e.id not in seen):
                seen.add(each.id)
                new = [other for other in map(str, each.keys) if other not in chains]
                chains |= dict.fromkeys(new, (*chains[key], each))
                waiting += new
        return chains
