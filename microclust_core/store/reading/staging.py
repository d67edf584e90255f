"""Stream a source's edges into Parquet files, for the workers of a Dask cluster to read.

No process then holds them all. The workers need no login, and one that must read its part again,
after another has died, gets the same edges.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import fs

from microclust_core.data.errors import InputError, StoreError, may_pass
from microclust_core.data.redaction import redacted
from microclust_core.job.job import Job
from microclust_core.store.database.sessions import Row, Transaction
from microclust_core.store.jobs import JobStore

EDGES_A_FILE = 1_000_000
_KEPT_FOR = timedelta(days=2)
_RUN = re.compile(r"(\d{8}T\d{6})Z-[0-9a-f]+")


class Staging:
    """The folder of one run. `edge_count` is that of the rows written, with any repeats."""

    def __init__(self, job: Job, run_id: str) -> None:
        self._given = given = job.source.staging or ""
        with self._explained():
            self.system, root = fs.FileSystem.from_uri(
                given if "://" in given else Path(given).absolute()
            )
        self._of_job = f"{root.rstrip('/')}/job-{quote(job.name, safe='')}"
        self.folder, self.edge_count = f"{self._of_job}/{run_id}", 0

    def read(self, store: JobStore) -> list[Row]:
        """The rows of source/edges. Of the links, they keep only a sign of any that lacks a key."""
        statement, parameters = store.bound("source/edges")

        def stream(transaction: Transaction) -> list[Row]:
            self._begin()
            rows, waiting = [], list[pa.Table]()
            for row in map(dict, transaction.stream(statement, parameters)):
                waiting.append(_edges_in(row))
                if sum(map(len, waiting)) >= EDGES_A_FILE:
                    self._write(waiting)
                rows.append(row | {"links": list(map(_keyless, row["keys"], row["links"]))})
            self._write(waiting)
            return rows

        return store.database.transact(stream, write=False)

    def files(self) -> list[str]:
        within = fs.FileSelector(self.folder, allow_not_found=True)
        with self._explained():
            return sorted(each.path for each in self.system.get_file_info(within))

    def remove(self) -> None:
        with suppress(OSError):
            self.system.delete_dir(self.folder)

    def _begin(self) -> None:
        """Without what an earlier try wrote, and what runs that were never published left."""
        self.remove()
        self.edge_count = 0
        with self._explained():
            self.system.create_dir(self.folder)
            others = self.system.get_file_info(fs.FileSelector(self._of_job))
        oldest = f"{datetime.now(UTC) - _KEPT_FOR:%Y%m%dT%H%M%S}"
        for other in others:
            run = _RUN.fullmatch(other.base_name)
            if run and run[1] < oldest and other.path != self.folder:
                with suppress(OSError):
                    self.system.delete_dir(other.path)

    def _write(self, waiting: list[pa.Table]) -> None:
        tables = [table for table in waiting if len(table)]
        waiting.clear()
        # Keys of mixed types are refused once all nodes are read, with examples.
        if tables and all(table.schema == tables[0].schema for table in tables):
            edges = pa.concat_tables(tables)
            path = f"{self.folder}/{self.edge_count:015}.parquet"
            with self._explained():
                pq.write_table(edges, path, filesystem=self.system)
            self.edge_count += len(edges)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OSError, pa.ArrowException) as error:
            fault = redacted(f"Cannot keep the edges in {self._given}: {error}.", self._given)
            raise (StoreError if may_pass(error, self._given) else InputError)(
                f"{fault} Under source.staging, name a folder or a URL that this process can "
                "write, and the Dask workers can read."
            ) from None


def _edges_in(row: Row) -> pa.Table:
    keys, links = row["keys"], row["links"]
    kind = int if type(next((key for key in keys if key is not None), None)) is int else str
    owners = np.repeat(np.arange(len(keys)), np.fromiter(map(len, links), np.int64, len(links)))
    ends = _column(keys, kind).take(owners), _column(list(chain.from_iterable(links)), kind)
    return pa.table(ends, names=["source", "target"]).drop_null()


def _column(values: list[Any], kind: type) -> pa.Array:
    if not set(map(type, values)) <= {kind}:
        values = [value if type(value) is kind else None for value in values]
    return pa.array(values, pa.int64() if kind is int else pa.string())


def _keyless(key: Any, links: list[Any]) -> list[None]:
    return [None] if links and (key is None or None in links) else []
