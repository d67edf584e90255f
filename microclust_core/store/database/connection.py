"""Get at a database, with a driver of our own or the caller's, or say why that is not possible."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager

import neo4j
from neo4j import exceptions

from microclust_core.data.errors import InputError, StoreError
from microclust_core.data.redaction import redacted
from microclust_core.store.database.access import Access
from microclust_core.store.database.faults import deepest, explained, root_cause
from microclust_core.store.database.retrying import Fault, patiently
from microclust_core.store.database.sessions import PATIENCE_SECONDS, Database

UNREACHABLE_SECONDS = 10.0
"""A server that has never answered more likely has another address than a passing fault."""
_OLDEST_SERVER = (5, 26)
_ON_AURA = "On Aura the user is often the instance's id, and not neo4j: see its credentials file."


@contextmanager
def connect(access: Access, patience: float = PATIENCE_SECONDS) -> Iterator[Database]:
    """Log in. A passing fault is retried for `patience` seconds."""
    try:
        driver = neo4j.GraphDatabase.driver(
            access.uri,
            auth=(access.username, access.password) if access.password else None,
            telemetry_disabled=True,
            connection_timeout=15,
        )
    except (exceptions.ConfigurationError, ValueError) as error:
        fault = f"Cannot use the Neo4j URI {access.uri}: {error}"
        raise InputError(redacted(fault, access.uri)) from None
    with driver:
        fault = "that name or the password is wrong" if access.password else "no password was given"
        refusal = (
            f"refused the user {access.username!r}: {fault}. "
            f"Check NEO4J_USERNAME and NEO4J_PASSWORD, or the Airflow connection. {_ON_AURA}"
        )
        _check_server(driver, access.database, patience, f"Neo4j at {access}", refusal)
        yield Database(driver, access.database, patience)


def borrow(driver: neo4j.Driver, name: str | None = None) -> Database:
    """A database on the caller's driver, which stays the caller's to close."""
    if not isinstance(driver, neo4j.Driver):
        raise InputError(
            f"Expected a driver from neo4j.GraphDatabase.driver(...), not {type(driver).__name__}."
        )
    refusal = f"refused the login. Check the driver's user and password. {_ON_AURA}"
    _check_server(driver, name, PATIENCE_SECONDS, "Neo4j", refusal)
    return Database(driver, name)


def _check_server(
    driver: neo4j.Driver, name: str | None, patience: float, server: str, refusal: str
) -> None:
    """By way of the database that is meant: the user's home database may be down, or none."""

    def ask() -> str:
        with driver.session(database=name, default_access_mode=neo4j.READ_ACCESS) as session:
            return session.run("RETURN 1").consume().server.agent

    def seconds(error: Fault) -> float:
        if isinstance(error, exceptions.Neo4jError):
            return patience
        return 0 if _certificate_remedy(error) else min(patience, UNREACHABLE_SECONDS)

    try:
        agent = patiently(ask, seconds)
    except exceptions.AuthError:
        raise InputError(f"{server} {refusal}") from None
    except exceptions.Neo4jError as error:
        raise explained(error) from error
    except (exceptions.DriverError, OSError, ValueError) as error:
        remedy = _certificate_remedy(error) or (
            "Check that it is running, that this is its Bolt port, and that the scheme fits its "
            "encryption (neo4j+s:// with TLS, neo4j:// without)."
        )
        raise StoreError(f"Cannot reach {server}: {root_cause(error)}. {remedy}") from error
    release = agent.partition("/")[2].partition("-")[0].split(".")[:2]
    if all(map(str.isdecimal, release)) and tuple(map(int, release)) < _OLDEST_SERVER:
        raise InputError(f"{server} is {agent}. Upgrade it to 5.26 or later.")


def _certificate_remedy(error: BaseException) -> str | None:
    """None if the fault is not with the server's certificate."""
    cause = deepest(error)
    if not isinstance(cause, ssl.SSLCertVerificationError):
        return None
    if "mismatch" in cause.verify_message:
        return "Its certificate is not for this name. In the URI, use a name that it has."
    return "If a private authority signed its certificate, point SSL_CERT_FILE at the authority's."
