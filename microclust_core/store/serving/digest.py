"""What has happened to the companies on a watchlist, as plain text for a message."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.runs.plan import GROUP_PREFIX
from microclust_core.data.runs.run import Partition
from microclust_core.store.database.sessions import Row
from microclust_core.store.jobs import JobStore
from microclust_core.store.serving.moments import Timeline
from microclust_core.store.serving.questions import Question, answer, difference, stored_key

_ALL, _NAMED = 2**31, 5
_FATES = {
    "born": ", which is new",
    "split": ", which has split off",
    "merged": ", which has merged into another",
    "dissolved": ", which has dissolved",
}


class Digest(NamedTuple):
    text: str
    has_news: bool


class _Watched(NamedTuple):
    key: Key
    partition: Partition
    """None if that is not known."""
    exists: bool

    def is_in(self, row: Row, column: str) -> bool:
        return self.key in row[column] and self.partition in (None, row.get("partition"))


def digest_of(store: JobStore, watchlist: Iterable[Any], since: str, until: str) -> Digest:
    watched = list(dict.fromkeys(_Watched(*stored_key(store, each)) for each in watchlist))
    if not watched:
        raise InputError("The watchlist is empty. Name at least one key.")
    early, late = Timeline(store).span(since, until)
    asked = {"since": early.run_id, "until": late.run_id, "at": late.run_id}
    everything = asked | {"loose": 1, "limit": _ALL}
    changes = answer(difference(store, everything))
    clusters = answer(Question(store, "queries/as_of", everything))
    news: dict[_Watched, list[Row]] = {}
    for each in watched:
        own = {row["id"] for row in clusters if each.is_in(row, "members")}
        if rows := [row for row in changes if row["id"] in own or each.is_in(row, "left")]:
            news[each] = sorted(rows, key=partial(each.is_in, column="left"), reverse=True)
    keys = {key for rows in news.values() for row in rows for key in row["joined"] + row["left"]}
    found = store.read("published/displays", keys=[*keys, *(each.key for each in news)])
    names = {(row["partition"], row["key"]): row["name"] for row in found}
    lines = [
        f"Job {store.job.name}, from {early} to {late}: "
        f"news of {len(news) or 'none'} of the {len(watched):,} watched."
    ]
    for each, rows in news.items():
        name = names.get((each.partition, each.key))
        heading = f"{name} ({each.key})" if name not in (None, str(each.key)) else str(each.key)
        lines += ["", heading, *(f"- {_event(each, row, names)}." for row in rows)]
    if gone := [str(each.key) for each in watched if not each.exists]:
        lines += ["", f"Not in the source: {', '.join(gone)}."]
    return Digest("\n".join(lines), bool(news))


def _event(watched: _Watched, row: Row, names: Mapping[Any, str | None]) -> str:
    noun = "loose group" if row["id"].startswith(GROUP_PREFIX) else "cluster"
    subject = f'the {noun} "{row.get("title") or row["name"]}"'
    for move in ("joined", "left"):
        if watched.key in row[move]:
            return f"{move.capitalize()} {subject}{_FATES.get(row['change'], '')}"

    def moves() -> Iterator[str]:
        for move, verb in (("joined", "gained"), ("left", "lost")):
            shown = [names.get((row.get("partition"), key)) or str(key) for key in row[move]]
            more = f" and {len(shown) - _NAMED:,} more" * (len(shown) > _NAMED)
            yield from [f"{verb} {'; '.join(shown[:_NAMED])}{more}"] * bool(shown)

    return f"Stays in {subject}, which {', and '.join(moves())}".removesuffix(".")
