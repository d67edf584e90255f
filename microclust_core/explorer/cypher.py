"""The Cypher that the page offers, in a job's names. The page fills in the parameters."""

import re
from typing import Any

import yaml

from microclust_core.explorer.snapshot import Snapshot
from microclust_core.store.statements.syntax import literal
from microclust_core.store.statements.templates import CYPHER

_FROM_THE_LIBRARY = ("members", "overlaps", "clusters_of", "history")
_FOLLOWING_THE_SOURCE = ("edges", "partners", "links", "picture")
_HEADER = re.compile(r"\A(?://.*\n)+")


def offered_cypher(snapshot: Snapshot) -> dict[str, Any]:
    job, statements = snapshot.job, snapshot.statements
    files = {name: f"queries/{name}" for name in _FROM_THE_LIBRARY}
    files |= {path.stem: f"explorer/{path.stem}" for path in (CYPHER / "explorer").glob("*.cypher")}
    if not job.source.relationships:
        # The edges of records or of a query are not relationships that a pattern could match.
        files = {name: file for name, file in files.items() if name not in _FOLLOWING_THE_SOURCE}
    identity, keys = job.source.identity, snapshot.source.keys.tolist()
    return {
        "job": job.name,
        "statements": {
            name: _HEADER.sub("", statements[file]).rstrip() for name, file in sorted(files.items())
        },
        "bounds": {name: literal(v) for name, v in statements.parameters(*files.values()).items()},
        "lookups": None if identity.plain else [literal(identity.lookup(key)) for key in keys],
        "jobFile": None
        if snapshot.history
        else yaml.safe_dump(job.written(), sort_keys=False).rstrip(),
    }
