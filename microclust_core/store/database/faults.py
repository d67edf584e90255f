"""What the driver's errors mean: whether to try again, and what to tell the user."""

from neo4j import exceptions

from microclust_core.data.errors import InputError, LimitError, MicroclustError, StoreError

# Someone else deleted a node in mid-statement, or created the same index a moment earlier.
_RACES = ("EntityNotFound", "EquivalentSchemaRuleAlreadyExists")
_OVERSIZED = ("MemoryPoolOutOfMemoryError", "TransactionMemoryLimit", "TransactionOutOfMemoryError")
# The limits that all transactions share, as the error names them.
_SHARED_MEMORY = "memory.transaction.total.max"
# Someone's wrong passwords lock a user out for a few seconds.
_LOCKED_OUT = "AuthenticationRateLimit"
_AURAS_CAP = "exceeded the logical size limit"

SERVERS_TIMEOUT = "db.transaction.timeout on the server"


class OversizeError(StoreError):
    """A transaction needed more memory than the server allows."""

    divisible = False
    """Whether smaller batches would make it smaller."""


class FullError(LimitError):
    """The database holds as many nodes or relationships as its plan allows."""


class StatementError(MicroclustError):
    """The server rejected a statement, and would do so again."""


def _title(error: Exception) -> str:
    return str(getattr(error, "code", "")).rpartition(".")[2]


def is_crowded_out(error: Exception) -> bool:
    """Whether the memory that was lacking may be another transaction's, and soon be free."""
    return _title(error) in _OVERSIZED and _SHARED_MEMORY in first_line(error)


def passes(error: exceptions.Neo4jError | exceptions.DriverError) -> bool:
    if _title(error) in _OVERSIZED:
        return is_crowded_out(error)
    if _AURAS_CAP in first_line(error):
        return False
    lost_reply = isinstance(error, exceptions.IncompleteCommit)
    return lost_reply or error.is_retryable() or _title(error) in (*_RACES, _LOCKED_OUT)


def explained(
    error: exceptions.Neo4jError | exceptions.DriverError, timeout: str = SERVERS_TIMEOUT
) -> MicroclustError:
    """`timeout` is the setting that limited the transaction's time."""
    title, said = _title(error), first_line(error)
    if title in _OVERSIZED:
        others = (
            "Look for other large ones with SHOW TRANSACTIONS, or give it a larger heap"
            if is_crowded_out(error)
            else "Raise db.memory.transaction.max, or give it a larger heap"
        )
        return OversizeError(f"Neo4j ran out of transaction memory. {others}. {said.rstrip('.')}.")
    if _AURAS_CAP in said:
        return FullError(
            "The database is full: its plan allows no more nodes or relationships. To make room, "
            "set polished_type: false under a job's output, since polished edges are most of what "
            "it writes; lower publishing.keep_runs; `microclust drop` a job; or take a larger "
            f"plan. Neo4j said: {said.rstrip('.')}."
        )
    if title == _LOCKED_OUT:
        return StoreError(
            "Neo4j keeps the user locked out after too many wrong passwords. Find the program "
            "that sends them, and run again."
        )
    if title == "DatabaseNotFound":
        return InputError(f"{said} Check NEO4J_DATABASE, or the Airflow connection's schema.")
    if title.startswith(("TransactionTimedOut", "LockClientStopped")):
        return timed_out(timeout, f"Neo4j said: {said}")
    if isinstance(error, exceptions.DriverError):
        return StoreError(f"Lost the connection to Neo4j: {said}. Run again once it is back.")
    if isinstance(error, exceptions.ClientError) and not passes(error) and title != "Terminated":
        return StatementError(f"Neo4j refused: {error.message}")
    return StoreError(f"Neo4j failed: {said}")


def timed_out(setting: str, detail: str) -> StoreError:
    return StoreError(
        "A transaction timed out or was stopped. Look for another one that holds locks, with "
        f"SHOW TRANSACTIONS, or raise {setting}. {detail}"
    )


def first_line(error: BaseException) -> str:
    return str(getattr(error, "message", None) or error).partition("\n")[0]


def deepest(error: BaseException) -> BaseException:
    while cause := error.__cause__ or next(iter(getattr(error, "exceptions", ())), None):
        error = cause
    return error


def root_cause(error: BaseException) -> str:
    error = deepest(error)
    return (getattr(error, "strerror", None) or first_line(error)).rstrip(".")
