"""Where a server is, and how to log in to it."""

import os
import shlex
from dataclasses import dataclass
from urllib.parse import urlsplit

from microclust_core.data.errors import InputError
from microclust_core.data.redaction import redacted

SCHEMES = ("neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc")


@dataclass(frozen=True, repr=False)
class Access:
    """The scheme of `uri` alone decides on encryption. No password means no authentication."""

    uri: str
    username: str = "neo4j"
    password: str | None = None
    database: str | None = None

    def __post_init__(self) -> None:
        if "@" in self.uri:
            raise InputError(
                "The Neo4j URI holds a user name or a password. Give those on their own, "
                "as in NEO4J_USERNAME and NEO4J_PASSWORD."
            )
        if not _is_bolt_uri(self.uri):
            raise InputError(
                f"{str(self)!r} is not a Neo4j URI. It should look like neo4j://localhost:7687, "
                f"with one of the schemes {', '.join(SCHEMES)}."
            )

    def __repr__(self) -> str:
        """The address, as it may be shown."""
        return redacted(self.uri, self.uri)

    @staticmethod
    def from_environment(uri: str, prefix: str = "NEO4J") -> "Access":
        """Access to `uri` with the login in NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE."""
        return Access(
            uri,
            os.environ.get(f"{prefix}_USERNAME") or "neo4j",
            os.environ.get(f"{prefix}_PASSWORD") or None,
            os.environ.get(f"{prefix}_DATABASE") or None,
        )

    def environment(self) -> dict[str, str]:
        return {
            "NEO4J_URI": self.uri,
            "NEO4J_USERNAME": self.username,
            "NEO4J_PASSWORD": self.password or "",
            "NEO4J_DATABASE": self.database or "",
        }

    def exports(self) -> str:
        """Shell lines that set `environment`."""
        pairs = self.environment().items()
        return "\n".join(f"export {name}={shlex.quote(value)}" for name, value in pairs)


def _is_bolt_uri(uri: str) -> bool:
    try:
        parts = urlsplit(uri)
        return parts.scheme in SCHEMES and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
