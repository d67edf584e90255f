"""A run in a few lines, for a terminal or a task's log."""

from collections import Counter

from microclust_core.data.graphs.contribution import signal_lines
from microclust_core.data.plurals import counted
from microclust_core.data.runs.as_of import in_words
from microclust_core.data.runs.run import Run, as_of_in, contributions_in, output_counts

_SHOWN_SETTINGS = 3


def summary_lines(run: Run) -> list[str]:
    title = "Plan for" if run.status == "planned" else run.status.replace("_", " ").capitalize()
    clusters = _counts(
        born=run.born,
        split_off=run.split,
        changed=run.changed,
        updated=run.updated,
        merged=run.merged,
        dissolved=run.dissolved,
    )
    members = _counts("", joined=run.members_joined, left=run.members_left)
    polished = _counts(added=run.polished_added, removed=run.polished_removed)
    steps = ("extract", "cluster", "plan", "publish")
    seconds = {step: getattr(run, f"{step}_seconds") for step in steps}
    missing, why_missing = "Deleted nodes", "deleted in mid-run"
    if run.restored_from:
        missing, why_missing = "Missing nodes", "not in this database"
    rows = {
        "Reason": run.status == "skipped"
        and "source.version_query answers as it did for the current run",
        "As of": run.dated and in_words(as_of_in(run).at),
        "Partitions": run.partitions and _partitions(run),
        "Source": f"{counted(run.source_nodes, 'node')}, {counted(run.source_edges, 'edge')}",
        "Signals": "\n".join(signal_lines(contributions_in(run))).replace("\n", "\n" + " " * 18),
        "Settings": _settings(run.partitions or (run,)),
        "Clusters": f"{run.clusters:,}{clusters}",
        "Memberships": f"{run.memberships:,}{members}",
        "Coverage": run.all_nodes and _coverage(run),
        "Decisions": run.decisions and f"{run.decisions:,} honoured",
        "Groups": run.groups and _groups(run),
        "Near": run.near and counted(run.near, "node") + _counts("", written=run.near_changed),
        "Labels": run.labels_changed and f"{run.labels_changed:,} written or removed",
        "Polished edges": f"{run.polished_edges:,}{polished}",
        **{name.replace("_", " ").capitalize(): f"{n:,}" for name, n in output_counts(run).items()},
        "Compared": 0 < run.verified < 1 and f"what changed, and {run.verified:.1%} of the rest",
        missing: run.missing_nodes and f"{run.missing_nodes:,}, {why_missing}",
        "Forced past": run.overridden,
        "Restored from": run.restored_from,
        # A run that has published has logged them.
        "Take note": run.status != "published"
        and (run.notices or "").replace("\n", "\n" + " " * 18),
        "Seconds": ", ".join(f"{step} {spent:.1f}" for step, spent in seconds.items() if spent),
    }
    lines = [f"  {name:<16}{value}" for name, value in rows.items() if value]
    return [f"{title} job {run.job}, run {run.run_id}", *lines]


def _coverage(run: Run) -> str:
    placed = f", {run.near:,} more have a place" * bool(run.near)
    return (
        f"{run.clustered_nodes:,} of all {counted(run.all_nodes, 'node')} are in a cluster "
        f"({run.clustered_nodes / run.all_nodes:.0%}){placed}, and "
        f"{run.all_nodes - run.source_nodes:,} have no tie at all"
    )


def _partitions(run: Run) -> str:
    statuses = Counter[str](each.status for each in run.partitions)
    return f"{len(run.partitions):,}{_counts(**statuses)}"


def _groups(run: Run) -> str:
    above = f", with {counted(run.levels, 'level')} above the clusters"
    return f"{run.groups:,}{above * bool(run.levels)}{_counts(changed=run.groups_changed)}"


def _settings(runs: tuple[Run, ...]) -> str:
    used = Counter(
        f"{run.measure} {run.threshold}, min_common {run.min_common}"
        + ", method 1" * (run.method == 1)
        + ", reused" * run.choice_reused
        for run in runs
        if run.measure
    )
    if len(used) <= 1:
        return "".join(used)
    shown = [f"{settings} in {count:,}" for settings, count in used.most_common(_SHOWN_SETTINGS)]
    return "; ".join(shown + ["..."] * (len(used) > _SHOWN_SETTINGS))


def _counts(otherwise: str = " (no change)", /, **counts: int) -> str:
    parts = [f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items() if count]
    return f" ({', '.join(parts)})" if parts else otherwise
