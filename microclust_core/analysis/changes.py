"""What several runs changed, all told. The query, the digest and the page all show this sum."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

Change: TypeAlias = Mapping[str, Any]
"""Of one cluster in one run: its `id`, the `kind`, and the keys that `joined` and `left`."""
_BEGINNINGS = ("born", "split")


def net_changes(changes: Iterable[Change]) -> list[dict[str, Any]]:
    """From changes in the order of time, one for each cluster that differs, the largest first."""
    sums = (own[-1] for own in (list(_running(each)) for each in _by_cluster(changes)))
    differing = (each for each in sums if each["joined"] or each["left"])
    return sorted(differing, key=lambda each: (-len(each["joined"] + each["left"]), each["id"]))


def every_sum(changes: Iterable[Change]) -> Iterator[dict[str, Any]]:
    """For each cluster, the sum from each of its changes to each later one, `since` that run."""
    for own in _by_cluster(changes):
        for start, first in enumerate(own):
            later = list(_running(own[start:]))[1:]
            yield from (each | {"since": first["run"]} for each in later)


def _by_cluster(changes: Iterable[Change]) -> Iterable[list[Change]]:
    found = defaultdict(list)
    for change in changes:
        found[change["id"]].append(change)
    return found.values()


def _running(changes: Sequence[Change]) -> Iterator[dict[str, Any]]:
    """The sum after each change. A move that is undone does not show."""
    joined, left, first = set[Any](), set[Any](), changes[0]["kind"]
    for change in changes:
        came, went = set(change["joined"]), set(change["left"])
        joined, left = (joined - went) | (came - left), (left - came) | (went - joined)
        # One that ended and came back is there at both ends.
        last = "changed" if change["kind"] in _BEGINNINGS else change["kind"]
        kind = first if first in _BEGINNINGS else last
        yield {**change, "kind": kind, "joined": _in_order(joined), "left": _in_order(left)}


def _in_order(keys: set[Any]) -> list[Any]:
    """A job's keys may have changed their type."""
    return sorted(keys, key=lambda key: (not isinstance(key, str), key))
