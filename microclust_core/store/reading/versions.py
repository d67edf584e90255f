"""Ask a job's `version_query` what state the source is in."""

from collections import defaultdict
from typing import Any

from microclust_core.data.hashes import hash_of
from microclust_core.data.runs.run import Partition
from microclust_core.store.database.faults import StatementError
from microclust_core.store.database.sessions import Row, Transaction
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings


def read_versions(store: JobStore, findings: Findings) -> dict[Partition, str]:
    """A digest of the answer for each partition, or under None one for all. Empty if none."""
    source = store.job.source
    if not source.version_query:
        return {}
    query, parameters = source.version_query.strip().removesuffix(";"), store.query_parameters

    def read(transaction: Transaction) -> list[Row] | None:
        if transaction.stream(f"EXPLAIN {query}", parameters).consume().query_type != "r":
            return None
        return transaction.run(query, parameters)

    try:
        rows = store.database.transact(read, write=False)
    except StatementError as error:
        findings.refuse(f"source.version_query cannot be run. Correct it. {error}")
        return {}
    if rows is None:
        findings.refuse("source.version_query must only read, but it writes. Take the writes out.")
        return {}
    by_partition: dict[Partition, list[Row]] = defaultdict(list)
    for row in rows:
        by_partition[
            _partition(row.pop("partition", None)) if source.partition_by else None
        ].append(row)
    # A misspelt property gives null night after night, which would skip them all.
    blank = {at for at, own in by_partition.items() if _has_blank_column(own)}
    if blank or not rows:
        findings.warn(
            "source.version_query gives no row, or a column that is only null, so it cannot tell "
            "that the source is unchanged. Check the names in it, or use coalesce."
        )
    as_of = store.scope.as_of
    today = (as_of.day, as_of.given) if source.is_dated else None
    return {
        at: f"{hash_of(sorted(map(repr, own)), today):016x}"
        for at, own in by_partition.items()
        if at not in blank
    }


def _partition(value: Any) -> Partition:
    """As `SourceCypher.partition` has it."""
    if value is None or type(value) is int:
        return value
    return str(value).lower() if isinstance(value, bool) else str(value)


def _has_blank_column(rows: list[Row]) -> bool:
    return not rows[0] or any(all(row[name] is None for row in rows) for name in rows[0])
