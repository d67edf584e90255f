"""From an Airflow connection to a Neo4j database.

A connection can ask for TLS in its type, in its host and in its extras. The strictest wish wins.
"""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from airflow.sdk import Connection

from microclust_airflow.moved import AirflowNotFoundException, conf
from microclust_core.data.errors import InputError, StoreError
from microclust_core.store.database.access import SCHEMES, Access

if TYPE_CHECKING:
    from microclust_core.store.database.sessions import Database

DEFAULT_CONN_ID = "neo4j_default"

_BOLT_PORT = 7687
_SECRETS_BACKENDS = (("secrets", "backend"), ("workers", "secrets_backend"))
_FLAGS = ("neo4j_scheme", "encrypted", "certs_self_signed", "certs_trusted_ca")
_TRUTH = {"true": True, "yes": True, "on": True, "1": True} | dict.fromkeys(
    ("false", "no", "off", "0", "", "none"), False
)
_ABOUT_ENCRYPTION = re.compile(r"ssl|tls|crypt|cert|trust|secur|scheme|protocol|^ur[il]$")
_ADDRESS = re.compile(
    r"(?:(?P<scheme>[\w+-]+)://)?(?P<host>\[[\w:.%]+\]|[\w.-]+)(?::(?P<port>\d+))?"
    r"(?:/(?P<database>[\w.-]*))?(?P<routing>\?[^\s#]*)?"
)
_AURA = (".neo4j.io", ".neo4j.io.")


@contextmanager
def open_database(conn_id: str) -> Iterator["Database"]:
    """Log in with an Airflow connection, in a task or in the API server, and close afterwards."""
    try:
        connection = Connection.get(conn_id)
    except AirflowNotFoundException:
        # Airflow hides any fault of a secrets backend behind this error.
        if any(conf.get(*setting, fallback="") for setting in _SECRETS_BACKENDS):
            raise StoreError(
                f"Airflow found no connection {conn_id!r}. Its secrets backend may be out of "
                "reach. If this lasts, add one of the type neo4j there."
            ) from None
        raise InputError(
            f"Airflow has no connection {conn_id!r}, or cannot parse it. Add one of the type "
            "neo4j under Admin > Connections. In a URI, percent-encode the password."
        ) from None
    access = access_of(connection)
    from microclust_core.store.database.connection import connect

    with connect(access) as database:
        yield database


def access_of(connection: Connection) -> Access:
    """Where a connection leads. No message repeats a field, which may hold a misplaced password."""
    try:
        return _access(connection)
    except InputError as error:
        raise InputError(f"The Airflow connection {connection.conn_id!r} {error}") from None


def _access(connection: Connection) -> Access:
    extras, address = _extras(connection.extra), _address(connection.host)
    if "@" in (connection.schema or ""):
        raise InputError("has an @ in its schema. In a URI, percent-encode the password.")
    schemes = [_scheme_of_type(connection.conn_type), (address["scheme"] or "").lower()]
    if schemes[1] not in ("", *SCHEMES):
        raise InputError(
            "has a host that is no Bolt address. Start it with neo4j+s://, neo4j:// or bolt://, "
            f"and use the Bolt port, usually {_BOLT_PORT}, not the Browser's."
        )
    port = _agreed("ports", int(address["port"] or 0), connection.port) or _BOLT_PORT
    if not 0 < port < 2**16:
        raise InputError(f"has no valid port. Neo4j's is usually {_BOLT_PORT}.")
    scheme = _strictest_scheme(schemes, extras, address["host"])
    database = _agreed("databases", address["database"], connection.schema, extras.get("database"))
    return Access(
        f"{scheme}://{address['host']}:{port}{address['routing'] or ''}",
        connection.login or "neo4j",
        connection.password or None,
        database,
    )


def _address(host: str | None) -> re.Match[str]:
    host = (host or "").strip()
    if not host:
        raise InputError("has no host. Give one such as neo4j+s://example.databases.neo4j.io.")
    if "@" in host:
        raise InputError("has a login in its host. Move that to the fields Login and Password.")
    # Airflow takes the brackets off an IPv6 address.
    host = re.sub(r"(?:^|(?<=://))([\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:.]*)$", r"[\1]", host)
    if address := _ADDRESS.fullmatch(host):
        return address
    raise InputError("has a host that is no address. Give one such as neo4j://localhost:7687.")


def _scheme_of_type(conn_type: str | None) -> str:
    """A pasted URI leaves its scheme as the type. Plain `neo4j` is the type's name and no wish."""
    scheme = re.sub(r"[_-]", "+", (conn_type or "").lower())
    if scheme in ("", "neo4j", "generic"):
        return ""
    if scheme not in SCHEMES:
        raise InputError(f"has the type {conn_type!r}. Name a connection of the type neo4j.")
    return scheme


def _strictest_scheme(schemes: list[str], extras: dict[str, Any], host: str) -> str:
    flags = {name for name in _FLAGS if _is_set(name, extras.get(name))}
    wishes = {scheme.partition("+")[2] for scheme in schemes}
    aura = host.lower().endswith(_AURA)
    if "s" in wishes or "certs_trusted_ca" in flags:
        encryption = "+s"
    elif "ssc" in wishes or "certs_self_signed" in flags:
        encryption = "+ssc"
    else:
        encryption = "+s" if "encrypted" in flags or aura else ""
    named = [scheme.partition("+")[0] for scheme in schemes if scheme]
    routed = "neo4j_scheme" in flags or (named[-1] == "neo4j" if named else aura)
    return ("neo4j" if routed else "bolt") + encryption


def _extras(text: str | None) -> dict[str, Any]:
    # Connection.extra_dejson takes broken JSON as empty, and so would drop a wish for TLS.
    try:
        given = json.loads(text) if text and text.strip() else {}
    except ValueError:
        given = None
    if not isinstance(given, dict):
        raise InputError('has extras that are no JSON object. Write them as {"encrypted": true}.')
    extras = {key.lower().removeprefix("extra__neo4j__"): value for key, value in given.items()}
    for key in sorted(extras.keys() - _FLAGS):
        if _ABOUT_ENCRYPTION.search(key) or get_close_matches(key, _FLAGS, cutoff=0.8):
            raise InputError(
                f"has the unknown extra {key!r}, which may be meant to turn on TLS. Remove it, and "
                f"start the host with neo4j+s://, or use one of {', '.join(_FLAGS)}."
            )
    return extras


def _is_set(name: str, value: object) -> bool:
    truth = _TRUTH.get(str(value).strip().lower())
    if truth is None:
        raise InputError(f"has an extra {name!r} that is neither true nor false. Set it to one.")
    return truth


def _agreed(noun: str, *values: Any) -> Any:
    given = {value for value in values if value}
    if len(given) > 1:
        raise InputError(
            f"names two different {noun}. Keep only the one in the connection's own field for it."
        )
    return given.pop() if given else None
