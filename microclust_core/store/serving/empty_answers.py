"""What it means if a query about places, groups or peers has no rows."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from microclust_core.data.runs.plan import GROUP_PREFIX
from microclust_core.outputs import NEAR
from microclust_core.store.decisions import read_in_force
from microclust_core.store.jobs import JobStore

_NO_NEAR = "This job writes no place for the nodes outside its clusters: give it output.near_type."
_COMPARED, _SUGGESTED = 50_000, 3


def near_keys(store: JobStore, typed: str | None) -> str:
    """The keys that may have been meant, by themselves or by their display names. Or nothing."""
    if not (text := (typed or "").lower().strip()):
        return ""
    # A slip leaves one end of the text as it should be.
    piece = min(max(len(text) // 2, 1), 6)
    nodes: list[Any] = []
    for parts in ([text], [text[:piece], text[-piece:]]):
        nodes += store.read("published/similar_keys", parts=parts, limit=_COMPARED)[0]["nodes"]
    by_name = {name.lower(): (key, shown) for key, shown in nodes for name in (shown, key) if name}
    starting = sorted((name for name in by_name if f" {text}" in f" {name}"), key=len)
    names = starting[:1] + get_close_matches(text, by_name, _SUGGESTED) + starting
    found = list(dict.fromkeys(by_name[name] for name in names))[:_SUGGESTED]
    listed = (f"{key!r}" + f" ({shown})" * (shown not in (None, key)) for key, shown in found)
    return f" Did you mean {' or '.join(listed)}?" if found else ""


def why_excluded(store: JobStore, keys: list[Any]) -> str | None:
    for each in (each for own in (read_in_force(store) if keys else {}).values() for each in own):
        if each.kind == "exclude" and str(keys[0]) in map(str, each.keys):
            return f"It is excluded by the decision {each}."
    return None


def why_empty(store: JobStore, query: str, given: Mapping[str, Any]) -> str | None:
    source, writes_near = store.job.source, store.job.output.name_of(NEAR)
    no_edge = "had no edge when the job last ran, or max_degree left it out"
    match query:
        case "peers" if source.direction != "both":
            return "It shares no partner in the job's direction."
        case "peers":
            return "It has no edge in the source or shares no item, or max_degree leaves it out."
        case "likely_links":
            return "Within three edges, there is nobody that it is not yet linked to."
        case "members" | "near" | "clusters_of" | "place_of" if float(
            given.get("minConfidence", 0)
        ):
            return "Try a lower minConfidence."
        case "place_of":
            return f"It {no_edge}." if writes_near else f"It is in no cluster. {_NO_NEAR}"
        case "clusters_of":
            return (
                "It is in no cluster. Ask for its peers" + ", or place_of" * bool(writes_near) + "."
            )
        case "exposure":
            return "None of its partners is in a cluster."
        case "search":
            more = " Titles and traits need source.describe in the job." * (not source.describe)
            return f"No cluster's title, name or traits hold all of that. Try fewer words.{more}"
        case "profile":
            return "No current cluster or group has that id. Ask for its history."
        case "odd_members" | "missing_values":
            return "All members have the traits that define their clusters, if there are any."
        case "near" if not writes_near:
            return _NO_NEAR
        case "members" | "overlaps" if str(given["id"]).startswith(GROUP_PREFIX):
            return "That is a group's id. Ask for its group_members or parts."
        case "parts" | "group_members" if not str(given["id"]).startswith(GROUP_PREFIX):
            return f"A group's id starts with {GROUP_PREFIX}. Of a cluster, ask for its members."
        case "groups" | "groups_of":
            levels = max((run.levels for run in store.current_runs().values()), default=0)
            if levels:
                return f"The levels go up to {levels}." if query == "groups" else f"It {no_edge}."
            return (
                "This job has no level above its clusters. It needs `levels: auto` under "
                "clustering, and a graph that supports one."
            )
    return None
