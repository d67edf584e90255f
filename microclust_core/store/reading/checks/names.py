"""Check the labels, types and properties that a source names against those in the database."""

from microclust_core.data.errors import did_you_mean
from microclust_core.job.job import Job
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings


def check_names(store: JobStore, last_time: Job | None, findings: Findings) -> list[str]:
    """Return the database's properties.

    A name that was never seen is a typing error. One that has fallen empty is for the checks.
    """
    (in_use,) = store.read("source/names")
    source, before = store.job.source, last_time.source if last_time else None
    for noun, names, present, known in (
        ("label", source.all_labels, in_use["labels"], before.all_labels if before else ()),
        (
            "relationship type",
            source.all_types,
            in_use["types"],
            before.all_types if before else (),
        ),
    ):
        for name in (name for name in names if name not in present):
            if name in known:
                findings.warn(f"Nothing has the {noun} {name!r} any longer.")
            else:
                findings.refuse(unknown_name(noun, name, present))
    return list(in_use["properties"])


def unknown_name(noun: str, name: str, present: list[str]) -> str:
    return f"The database has no {noun} {name!r}.{_hint(name, present)}"


def _hint(name: str, present: list[str]) -> str:
    if not present:
        return " It has none at all: load the graph first, or check NEO4J_DATABASE."
    listed = f" It has {', '.join(sorted(present)[:10])}{', ...' if len(present) > 10 else '.'}"
    return did_you_mean(name, present) or listed
