"""The Cypher that the page offers, in a job's names. The page fills in the parameters."""

import re
from itertools import compress
from typing import Any

import yaml

from microclust_core.explorer.snapshot import Snapshot
from microclust_core.model.graph import item_flags
from microclust_core.store.statements.syntax import literal
from microclust_core.store.statements.templates import CYPHER

_FROM_THE_LIBRARY = ("members", "overlaps", "clusters_of", "history", "peers", "parts")
_OF_A_JOB = {"diff": "diff", "profile": "profile", "search_titles": "search"}
_FOLLOWING_THE_SOURCE = ("edges", "partners", "links", "picture")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_HEADER = re.compile(r"\A(?://.*\n)+")


def offered_cypher(snapshot: Snapshot) -> dict[str, Any]:
    job, statements = snapshot.job, snapshot.statements
    files = {name: f"queries/{name}" for name in _FROM_THE_LIBRARY}
    files |= {path.stem: f"explorer/{path.stem}" for path in (CYPHER / "explorer").glob("*.cypher")}
    if snapshot.history:
        files |= {name: f"queries/{file}" for name, file in _OF_A_JOB.items()}
    if job.output.near_type:
        files |= {name: f"queries/{name}" for name in ("place_of", "near")}
    if not job.source.relationships:
        files["peers"] = "queries/variants/peers_computed"
        # The edges of records or of a query are not relationships that a pattern could match.
        files = {name: file for name, file in files.items() if name not in _FOLLOWING_THE_SOURCE}
    files = files if snapshot.has_cypher else {}
    return {
        "job": job.name,
        "statements": {
            name: _HEADER.sub("", statements[file]).rstrip() for name, file in sorted(files.items())
        },
        "bounds": {name: literal(v) for name, v in statements.parameters(*files.values()).items()},
        "lookups": _lookups(snapshot),
        "jobFile": None
        if snapshot.history or not snapshot.has_cypher
        else yaml.safe_dump(job.written(), sort_keys=False).rstrip(),
    }


def _lookups(snapshot: Snapshot) -> list[str] | None:
    """What finds each node, unless that is simply its key."""
    source, keys = snapshot.job.source, snapshot.source.keys.tolist()
    identity, is_item = source.identity, item_flags(snapshot.source)
    if is_item is None or not source.two_sided:
        return None if identity.plain else [literal(identity.lookup(key)) for key in keys]
    integers = all(map(_INTEGER.fullmatch, compress(keys, ~is_item)))

    def of_record(key: str) -> Any:
        own = (int(key) if integers else key) if identity.plain else identity.lookup(key)
        return {"record": own} if source.items_are_members else own

    sides = zip(keys, is_item, strict=True)
    return [literal({"item": key} if item else of_record(key)) for key, item in sides]
