"""The record of one refresh. It is stored as a :MicroClusterRun, and is the refresh's report."""

import json
import re
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from typing import Any, Literal, TypeAlias, cast

from microclust_core.data.graphs.contribution import Contribution
from microclust_core.data.redaction import redacted
from microclust_core.data.release import release
from microclust_core.data.results.method import Candidate, Method, Status
from microclust_core.data.runs.as_of import AsOf
from microclust_core.data.settings import Settings

FORMAT_VERSION = 3
_MOST_NOTICES = 20

Partition: TypeAlias = str | int | None
"""A value of the job's `partition_by`. A job without it has the one partition None."""

CLUSTER_CHANGES = (
    *("born", "split", "merged", "dissolved", "changed", "updated"),
    *("members_joined", "members_left"),
)
GROUP_CHANGES = ("groups_changed", "near_changed")
LATER_CHANGES = ("polished_added", "polished_removed", "labels_changed")
"""What may catch up after the switch."""
SIZES = (
    *("source_nodes", "source_edges", "all_nodes", "clustered_nodes", "decisions"),
    *("clusters", "memberships", "polished_edges"),
)
SETTINGS = (
    *("measure", "threshold", "min_common", "min_size", "max_rounds", "max_degree"),
    *("max_size", "consolidate", "method"),
)
METHOD = ("rounds", "polishing", "edges_by_round", "candidates", "search")
COUNTS = (
    *(*SIZES, "missing_nodes", "groups", "near"),
    *(*CLUSTER_CHANGES, *GROUP_CHANGES, *LATER_CHANGES),
)
TIMES = ("extract_seconds", "cluster_seconds", "plan_seconds", "publish_seconds")
TIME_PROPERTIES = ("startedAt", "switchedAt", "updatedAt", "asOf")

_Unfinished: TypeAlias = Literal["planned", "publishing", "catching_up"]
_Stopped: TypeAlias = Literal["refused", "failed", "abandoned"]
RunStatus: TypeAlias = Literal[_Unfinished, "published", "superseded", "skipped", _Stopped]


@dataclass(frozen=True, kw_only=True)
class Run:
    """The record of one run. Its fields are the properties of a `:MicroClusterRun`, in snake case.

    Every field is a JSON value.
    """

    job: str
    run_id: str
    started_at: str
    as_of: str | None = None
    """The business time that it is for. That of a job without dates is the time of its switch."""
    as_of_given: bool = False
    dated: bool = False
    """Whether its result depends on `as_of`."""
    backfilled: bool = False
    """While a job has such a run, none of its history is forgotten."""
    status: RunStatus = "planned"
    reason: str | None = None
    """Why the run was refused or failed."""
    overridden: str | None = None
    """The checks that it was forced past."""
    notices: str | None = None
    """A line for each edit by hand that it undid, and each decision that it could not honour."""
    restored_from: str | None = None
    """The id of the run whose exported result it published."""
    format_version: int = FORMAT_VERSION
    release: str | None = None
    """Of microclust. None in a record of version 0.2.0 or earlier."""
    partition: Partition = None
    """The value of the job's `partition_by` that this record is about."""
    partitions: tuple["Run", ...] = ()
    """In the sum of a job with `partition_by`, the record of each. The sum is not stored."""

    measure: str | None = None
    threshold: float | None = None
    min_common: int | None = None
    min_size: int | None = None
    max_rounds: int | None = None
    max_degree: int | None = None
    max_size: int | None = None
    consolidate: bool | None = None
    method: int | None = None
    """None in a record of version 0.1.0, whose method was 1."""
    rounds: int = 0
    polishing: str | None = None
    edges_by_round: tuple[int, ...] = ()
    candidates: str | None = None
    """The settings that were tried, as JSON text, since a property cannot hold maps."""
    choice_reused: bool = False
    """Whether the last search for a threshold still held, so that none was made."""
    search: str | None = None
    """What the last search was made on and found, as JSON text."""

    integer_keys: bool = False
    source_nodes: int = 0
    source_edges: int = 0
    edges_hash: str | None = None
    """Of the source's edges and weights. None in an older record, and in a run with shards."""
    all_nodes: int = 0
    """With those that have no edge, which `source_nodes` leaves out. 0 in an older record."""
    clustered_nodes: int = 0
    signals: str | None = None
    """What each of the job's signals gave, as JSON text."""
    decisions: int = 0
    missing_nodes: int = 0
    clusters: int = 0
    memberships: int = 0
    polished_edges: int = 0
    levels: int = 0
    """Those above the clusters."""
    groups: int = 0
    """The loose groups, and those of all levels."""
    near: int = 0
    """Nodes that are in no cluster, but near one or in a loose group."""

    born: int = 0
    split: int = 0
    merged: int = 0
    dissolved: int = 0
    changed: int = 0
    """Clusters that continue with other members."""
    updated: int = 0
    """Clusters that continue with the same members, but another name, density or ties."""
    members_joined: int = 0
    members_left: int = 0
    polished_added: int = 0
    polished_removed: int = 0
    groups_changed: int = 0
    """Groups that began, ended, or have other members."""
    near_changed: int = 0
    """Relationships of the `near_type` that were written, or taken from what continues."""
    labels_changed: int = 0
    """Nodes whose `node_property` was set or removed."""

    output_counts: str | None = None
    """The rows and changes of any stored table that has no fields above, as JSON text."""
    verified: float = 0
    """The share of the output that was compared whatever its digests said. 1 is all of it."""

    extract_seconds: float = 0
    cluster_seconds: float = 0
    plan_seconds: float = 0
    publish_seconds: float = 0

    @property
    def clusters_changed(self) -> bool:
        """Whether any cluster began, ended, or has other members."""
        return any((self.born, self.split, self.merged, self.dissolved, self.changed))


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)


_PROPERTIES = {
    each.name: camel_case(each.name) for each in fields(Run) if each.name != "partitions"
}
"""The name under which each field is stored."""


def is_news(run: Run) -> bool:
    """Whether readers get other answers: other clusters, groups, places or labels."""
    changed = (count for name, count in output_counts(run).items() if name.endswith("_changed"))
    around = run.groups_changed, run.near_changed, run.labels_changed
    return any((run.clusters_changed, *around, *changed))


def output_counts(run: Run) -> dict[str, int]:
    return dict(json.loads(run.output_counts)) if run.output_counts else {}


def count_in(run: Run, name: str) -> int:
    return int(getattr(run, name) if name in _PROPERTIES else output_counts(run).get(name, 0))


def counting(run: Run, counts: Mapping[str, int]) -> Run:
    """With these counts, each in its own field if it has one."""
    others = output_counts(run) | {k: count for k, count in counts.items() if k not in _PROPERTIES}
    own = {name: count for name, count in counts.items() if name not in others}
    return amended(run, **own, output_counts=json.dumps(others) if others else None)


def amended(run: Run, **changes: Any) -> Run:
    """Like `dataclasses.replace`, which takes ten times as long: too long with many partitions."""
    copy = object.__new__(Run)
    vars(copy).update(vars(run), **changes)
    return copy


def notices_in(*runs: Run) -> list[str]:
    """Each once, in their order."""
    return list(dict.fromkeys(line for run in runs for line in (run.notices or "").splitlines()))


def with_notices(run: Run, notices: Iterable[str]) -> Run:
    lines = notices_in(run)
    new = [" ".join(each.splitlines()) for each in notices]
    if len(new) > _MOST_NOTICES:
        new[_MOST_NOTICES:] = [f"There are {len(new) - _MOST_NOTICES:,} more like these."]
    return amended(run, notices="\n".join(dict.fromkeys(lines + new))) if new else run


def begin_run(job: str, as_of: AsOf | None = None) -> Run:
    now = datetime.now(UTC)
    run_id = f"{now:%Y%m%dT%H%M%SZ}-{secrets.token_hex(3)}"
    at, given = as_of or AsOf(now)
    run = Run(job=job, run_id=run_id, started_at=now.isoformat(), release=release())
    # The end of today has not come yet.
    at = min(at, now) if at.date() == now.date() else at
    return amended(run, as_of=at.isoformat(), as_of_given=given)


def as_of_in(run: Run) -> AsOf:
    return AsOf(datetime.fromisoformat(run.as_of or run.started_at), run.as_of_given)


def choice_of(run: Run | None) -> Settings | None:
    """The threshold, min_common and method that were used, for the next run to prefer."""
    if run is None or run.measure is None or run.threshold is None:
        return None
    used: dict[str, Any] = {n: getattr(run, n) for n in ("measure", "threshold", "min_common")}
    return Settings(**used, method=method_of(run))


def method_in(run: Run) -> Method:
    """How the run's result came about."""
    used: dict[str, Any] = {n: value for n in SETTINGS if (value := getattr(run, n)) is not None}
    tried = tuple(Candidate(**each) for each in json.loads(run.candidates or "[]"))
    used["method"] = method_of(run)
    settings = Settings(**used, levels="auto" if run.levels else None)
    status = cast(Status, run.polishing)
    return Method(settings, status, run.edges_by_round, tried if run.candidates else None)


def contributions_in(run: Run) -> list[Contribution]:
    return [Contribution(**each) for each in json.loads(run.signals or "[]")]


def method_of(run: Run) -> int:
    return run.method or 1


def json_of(run: Run) -> dict[str, Any]:
    """The fields of one record, without those of its partitions."""
    return {name: getattr(run, name) for name in _PROPERTIES}


def run_from_json(values: Mapping[str, Any]) -> Run:
    """The inverse of `json_of`. Fields of a later release are passed over."""
    known: dict[str, Any] = {k: v for k, v in values.items() if v is not None and k in _PROPERTIES}
    known["edges_by_round"] = tuple(known.get("edges_by_round", ()))
    return Run(**known)


def run_from_properties(properties: Mapping[str, Any]) -> Run:
    stored = {name: properties.get(camel) for name, camel in _PROPERTIES.items()}
    started_at = properties["startedAt"].to_native().isoformat()
    reason = stored["reason"] and redacted(stored["reason"])  # Version 0.2.0 stored whole URLs.
    times = {"started_at": started_at, "as_of": business_time(properties).isoformat()}
    return run_from_json(stored | times | {"reason": reason})


def business_time(properties: Mapping[str, Any]) -> datetime:
    """Of a stored run. The queries date a run in the same way."""
    names = ("asOf",) * bool(properties.get("dated")) + ("switchedAt", "startedAt")
    time: datetime = next(filter(None, map(properties.get, names))).to_native()
    return time.astimezone(UTC)


def properties_of(run: Run) -> dict[str, Any]:
    named = {camel: getattr(run, name) for name, camel in _PROPERTIES.items()}
    return named | {"startedAt": datetime.fromisoformat(run.started_at), "asOf": as_of_in(run).at}
