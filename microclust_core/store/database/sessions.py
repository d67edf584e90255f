"""The one place that runs statements: sessions, bookmarks and retries."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, wait
from functools import partial
from itertools import chain
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from microclust_core.data.runs.run import Partition
from microclust_core.store.database.faults import (
    SERVERS_TIMEOUT,
    explained,
    is_crowded_out,
    timed_out,
)
from microclust_core.store.database.retrying import Fault, patiently

T = TypeVar("T")
Row = dict[str, Any]

PATIENCE_SECONDS = 30.0

# A user's query may draw a deprecation notice. The other kinds only say that a label is new.
_UNWANTED_NOTICES = ["HINT", "UNRECOGNIZED", "UNSUPPORTED", "PERFORMANCE", "GENERIC"]
_UNWANTED_NOTICES += ["SECURITY", "TOPOLOGY", "SCHEMA"]
# Each version of the driver warns about the other's name for this setting.
_KINDS = "categories" if neo4j.__version__.startswith("5.") else "classifications"
_QUIET: dict[str, Any] = {f"notifications_disabled_{_KINDS}": _UNWANTED_NOTICES}


class Transaction:
    def __init__(self, transaction: neo4j.Transaction) -> None:
        self._transaction = transaction

    def stream(self, statement: str, parameters: Mapping[str, Any]) -> neo4j.Result:
        return self._transaction.run(statement, dict(parameters))

    def run(self, statement: str, parameters: Mapping[str, Any]) -> list[Row]:
        result = self.stream(statement, parameters)
        columns = result.keys()
        rows = [dict(zip(columns, record, strict=True)) for record in result]
        result.consume()
        return rows


class Database:
    """One database of a server. The driver stays the caller's to close."""

    def __init__(
        self,
        driver: neo4j.Driver,
        name: str | None = None,
        patience: float = PATIENCE_SECONDS,
        bookmarks: Iterable[str] = (),
        read_seconds: float | None = None,
    ) -> None:
        self._driver = driver
        self._name = name
        self._patience = patience
        self._given = frozenset(bookmarks)
        self._read_seconds = read_seconds

    def bookmarks(self) -> tuple[str, ...]:
        """The state that this driver has seen, for `after` in another process."""
        return tuple(sorted(self._driver.execute_query_bookmark_manager.get_bookmarks()))

    def after(self, bookmarks: Iterable[str]) -> "Database":
        """The same database, on a server that has caught up with `bookmarks`."""
        given = self._given.union(bookmarks)
        return Database(self._driver, self._name, self._patience, given, self._read_seconds)

    def reading_for(self, seconds: float) -> "Database":
        """The same database, where a read has this long, whatever the server's own timeout."""
        return Database(self._driver, self._name, self._patience, self._given, seconds)

    def catch_up(self) -> None:
        """Have all later reads see what anyone has committed so far.

        In a cluster they avoid the writer, and may lag. A transaction that goes to the writer
        brings its bookmark back, also if it writes nothing.
        """
        self.write("RETURN 1")

    def transact(
        self,
        work: Callable[[Transaction], T],
        *,
        write: bool,
        timeout: float | None = None,
        retry: bool = True,
    ) -> T:
        """Run `work` in one transaction, and again after a passing fault.

        The fault may be a lost reply to a commit that succeeded, so `work` must be safe to repeat.
        The driver's own retries leave that case out, and repeat an oversized transaction in vain.
        """

        def patience(error: Fault) -> float:
            # A write may be too large itself, and its caller can then make it smaller.
            return self._patience * retry / (3 if write and is_crowded_out(error) else 1)

        timeout = timeout if write else self._read_seconds
        setting = (
            f"publishing.{'read_' * (not write)}timeout_seconds" if timeout else SERVERS_TIMEOUT
        )
        try:
            return patiently(partial(self._attempt, work, write, timeout, setting), patience)
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise explained(error, setting) from error

    def read(self, statement: str, **parameters: Any) -> list[Row]:
        return self.transact(lambda tx: tx.run(statement, parameters), write=False)

    def write(self, statement: str, **parameters: Any) -> list[Row]:
        return self.transact(lambda tx: tx.run(statement, parameters), write=True)

    def _attempt(
        self, work: Callable[[Transaction], T], write: bool, timeout: float | None, setting: str
    ) -> T:
        """Wait for a thread that does the work, since the driver's own waits cannot be cut short.

        The server's timeout is not enough: it does not end a commit that waits for a lock.
        """
        given_up = threading.Event()

        def attempt() -> T:
            with (
                self._session(write) as session,
                session.begin_transaction({"app": "microclust"}, timeout) as transaction,
            ):
                result = work(Transaction(transaction))
                if given_up.is_set():
                    transaction.rollback()
            return result

        answer = in_background(attempt)
        try:
            if not wait([answer], timeout).done:
                raise timed_out(setting, f"It had no answer after {timeout:g} seconds.")
            return answer.result()
        finally:
            given_up.set()

    def _session(self, write: bool) -> neo4j.Session:
        return self._driver.session(
            database=self._name,
            default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
            bookmarks=neo4j.Bookmarks.from_raw_values(self._given),
            bookmark_manager=self._driver.execute_query_bookmark_manager,
            **_QUIET,
        )


def in_background(work: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
    """The server gives a statement one core. Unlike a pool's thread, this holds up no exit."""
    answer: Future[T] = Future()

    def run() -> None:
        try:
            answer.set_result(work(*arguments, **keywords))
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return answer


def by_partition(rows: list[Row]) -> dict[Partition, list[Row]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.get("partition")].append(row)
    return grouped


def joined(rows: list[Row], column: str) -> list[Any]:
    """A column whose values came in chunks, as one list."""
    return list(chain.from_iterable(row[column] for row in rows))
