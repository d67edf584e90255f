"""Say what is there, when a source has no edge."""

from collections.abc import Iterable, Iterator

from microclust_core.job.source import EVERY_TYPE, Source
from microclust_core.store.database.sessions import Row
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.survey import Survey

EMPTY = "the source is empty"

LOOKED_AT = 200_000
_SHOWN = 3


def why_empty(store: JobStore, surveys: Iterable[Survey]) -> str | None:
    """A clause on why the whole job has no edge. None if it has some outside the scope."""
    source, whole = store.job.source, store.within(None)
    if store.scope.partitions is not None and (
        not source.followed or whole.read("source/any_link", keyed=False)[0]["found"]
    ):
        return None
    for found in surveys:
        if found.groups and not found.kept():
            counts = (f"{each.place} removes {n:,} of {of:,}" for each, of, n in found.removals())
            return f"{EMPTY}: no {found.noun} meets the conditions, as {' and '.join(counts)}"
    rows = whole.read("source/shapes", limit=LOOKED_AT) if source.followed else []
    return next(_explanations(source, rows), EMPTY)


def passed_over(source: Source, shapes: list[Row]) -> Iterator[tuple[Row, str]]:
    """The rows of source/shapes that are not the job's, each with why."""
    records = source.records
    for row in shapes:
        if records and records.label and set(records.label).isdisjoint(row["labels"]):
            yield row, "label"
        elif records:
            if records.direction == ("in" if row["outward"] else "out"):
                yield row, "direction"
        elif set(source.label).isdisjoint(row["labels"]):
            yield row, "label"
        elif not row["chosen"]:
            yield row, "conditions"
        elif row["apart"] and row["outward"]:
            yield row, "partition"


def pattern_of(source: Source, row: Row) -> str:
    tail, head = ("-", "->") if row["outward"] else ("<-", "-")
    far = "".join(f":{label}" for label in row["labels"])
    return f"(:{'|'.join(source.label)}){tail}[:{row['type']}]{head}({far})"


def _explanations(source: Source, shapes: list[Row]) -> Iterator[str]:
    by_cause: dict[str, list[Row]] = {}
    for row, cause in passed_over(source, shapes):
        by_cause.setdefault(cause, []).append(row)

    def there(rows: list[Row]) -> str:
        return ", ".join(pattern_of(source, row) for row in rows[:_SHOWN])

    if "partition" in by_cause:
        yield (
            f"every relationship joins two values of {source.partition_by!r}, and only those "
            "within one count. Check source.partition_by"
        )
    if "conditions" in by_cause:
        yield "every relationship leads to a node that the conditions on nodes leave out"
    if rows := by_cause.get("direction"):
        yield f"all relationships run the other way: {there(rows)}. Change source.records.direction"
    if rows := by_cause.get("label"):
        if source.records:
            yield (
                f"no relationship leads to an item of the job's labels, but there are "
                f"{there(rows)}. Correct source.records.label"
            )
        types = ", ".join(sorted({row["type"] for row in rows}))
        yield (
            f"no relationship joins two {source.nouns}, but there are {there(rows)}. To cluster "
            "the nodes by what they share, write `records: {relationships: "
            + ('"*"' if EVERY_TYPE in source.followed else f"[{types}]")
            + "}` in place of relationships. To cluster the far ends too, add their label"
        )
    if source.types and not shapes:
        yield (
            f"{EMPTY}: none of the {source.nouns} has a {' or '.join(source.types)} relationship. "
            "`microclust init` shows what is there"
        )
