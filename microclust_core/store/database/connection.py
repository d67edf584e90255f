"""Get at a database, with a driver of our own or the caller's, or say why that is not possible."""

from collections.abc import Iterator
from contextlib import contextmanager

import neo4j
from neo4j import exceptions

from microclust_core.model.errors import InputError, StoreError
from microclust_core.store.database.access import Access
from microclust_core.store.database.faults import explained, root_cause
from microclust_core.store.database.sessions import PATIENCE_SECONDS, Database

_OLDEST_SERVER = (5, 26)


@contextmanager
def connect(access: Access, patience: float = PATIENCE_SECONDS) -> Iterator[Database]:
    """Log in. A passing fault after that is retried for `patience` seconds."""
    try:
        driver = neo4j.GraphDatabase.driver(
            access.uri,
            auth=(access.username, access.password) if access.password else None,
            telemetry_disabled=True,
            connection_timeout=15,
        )
    except (exceptions.ConfigurationError, ValueError) as error:
        raise InputError(f"Cannot use the Neo4j URI {access.uri}: {error}") from None
    with driver:
        fault = "the password is wrong" if access.password else "no password was given"
        refusal = (
            f"refused the user {access.username!r}: {fault}. "
            "Check NEO4J_USERNAME and NEO4J_PASSWORD, or the Airflow connection."
        )
        _check_server(driver, f"Neo4j at {access.uri}", refusal)
        yield Database(driver, access.database, patience)


def borrow(driver: neo4j.Driver, name: str | None = None) -> Database:
    """A database on the caller's driver, which stays the caller's to close."""
    if not isinstance(driver, neo4j.Driver):
        raise InputError(
            f"Expected a driver from neo4j.GraphDatabase.driver(...), not {type(driver).__name__}."
        )
    _check_server(driver, "Neo4j", "refused the login. Check the driver's user and password.")
    return Database(driver, name)


def _check_server(driver: neo4j.Driver, server: str, refusal: str) -> None:
    try:
        agent = driver.get_server_info().agent
    except exceptions.AuthError:
        raise InputError(f"{server} {refusal}") from None
    except exceptions.Neo4jError as error:
        raise explained(error) from error
    except (exceptions.DriverError, OSError, ValueError) as error:
        raise StoreError(
            f"Cannot reach {server}: {root_cause(error)}. Check that it is running, "
            "that this is its Bolt port, and that the scheme fits its encryption "
            "(neo4j+s:// with TLS, neo4j:// without)."
        ) from error
    release = agent.partition("/")[2].partition("-")[0].split(".")[:2]
    if all(map(str.isdecimal, release)) and tuple(map(int, release)) < _OLDEST_SERVER:
        raise InputError(f"{server} is {agent}. Upgrade it to 5.26 or later.")
