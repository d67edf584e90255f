"""What differs between the releases of Neo4j Community that microclust can start."""

import re
from dataclasses import dataclass

from microclust_core.data.errors import InputError, MicroclustError

LONG_TERM = "5.26.30"
LATEST = "2026.08.1"


class NoServerError(MicroclustError):
    """This machine lacks what it takes to start a server."""


@dataclass(frozen=True)
class Release:
    version: str = LONG_TERM

    def __post_init__(self) -> None:
        if not re.fullmatch(r"(5\.26|2026\.\d\d)\.\d+", self.version):
            raise InputError(
                f"Cannot start Neo4j {self.version!r}. Name a release of 5.26 or 2026, "
                f"such as {LONG_TERM} or {LATEST}."
            )

    @property
    def _is_long_term(self) -> bool:
        return self.version.startswith("5.")

    @property
    def java_versions(self) -> tuple[int, ...]:
        return (17, 21) if self._is_long_term else (21, 25)

    @property
    def main_class(self) -> str:
        name = "CommunityEntryPoint" if self._is_long_term else "Neo4jCommunity"
        return f"org.neo4j.server.{name}"

    @property
    def settings(self) -> dict[str, str]:
        """Settings under which the server tells nobody that it exists."""
        common = {"dbms.usage_report.enabled": "false", "db.tx_log.preallocate": "false"}
        if self._is_long_term:
            return common
        return common | {
            "server.fleet_discovery.enabled": "false",
            "dbms.fleet_manager.enabled": "false",
            "db.query.default_language": "CYPHER_25",
        }
