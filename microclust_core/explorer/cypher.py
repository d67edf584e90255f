"""The Cypher that the page offers, in a job's names. The page fills in the parameters."""

import re
from itertools import compress
from typing import Any

import yaml

from microclust_core.data.results.result import Result
from microclust_core.data.runs.run import SETTINGS
from microclust_core.job.job import parse_job
from microclust_core.job.source import Source
from microclust_core.outputs import LINKS, NEAR, PEERS
from microclust_core.store.serving.published import Provenance
from microclust_core.store.statements.syntax import literal
from microclust_core.store.statements.templates import CYPHER, Statements

_FROM_THE_LIBRARY = ("members", "overlaps", "clusters_of", "history", "parts")
_OF_A_JOB = {"diff": "diff", "profile": "profile", "search_titles": "search"}
_FOLLOWING_THE_SOURCE = ("edges", "partners", "links", "picture")
_SOURCE_OF_A_FILE = {"label": "Node", "key": "key", "display": "name", "relationships": "LINKED"}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_HEADER = re.compile(r"\A(?://.*\n)+")


def provenance_of_file(result: Result, title: str) -> Provenance:
    """For a result that was never published, a job that would publish the same clusters."""
    settings = {name: getattr(result.method.settings, name) for name in SETTINGS}
    given = {name: value for name, value in settings.items() if value is not None}
    job = parse_job({"name": "clusters", "source": _SOURCE_OF_A_FILE, "clustering": given})
    statements = Statements(job.source, job.output) if result.graph.is_plain else None
    return Provenance(title, job, statements)


def offered_cypher(result: Result, provenance: Provenance) -> dict[str, Any]:
    _, job, statements, history, *_ = provenance
    files = {name: f"queries/{name}" for name in _FROM_THE_LIBRARY}
    files |= {path.stem: f"explorer/{path.stem}" for path in (CYPHER / "explorer").glob("*.cypher")}
    if history:
        files |= {name: f"queries/{file}" for name, file in _OF_A_JOB.items()}
    if job.output.name_of(NEAR):
        files |= {name: f"queries/{name}" for name in ("place_of", "near")}
    if job.output.name_of(LINKS):
        files["likely_links"] = "queries/likely_links"
    if job.output.name_of(PEERS):
        files["peers"] = "queries/variants/peers_ranked"
    else:
        own = "peers" if job.source.relationships else "variants/peers_computed"
        files["mates"] = f"queries/{own}"
    if not job.source.relationships:
        # The edges of records or of a query are not relationships that a pattern could match.
        files = {name: file for name, file in files.items() if name not in _FOLLOWING_THE_SOURCE}
    texts = {name: statements[file] for name, file in sorted(files.items())} if statements else {}
    bounds = statements.parameters_in(*texts.values()) if statements else {}
    written = statements and not history and yaml.safe_dump(job.written(), sort_keys=False)
    return {
        "job": job.name,
        "statements": {name: _HEADER.sub("", text).rstrip() for name, text in texts.items()},
        "bounds": {name: literal(value) for name, value in bounds.items()},
        "lookups": _lookups(result, job.source),
        "jobFile": written.rstrip() if written else None,
    }


def _lookups(result: Result, source: Source) -> list[str] | None:
    """What finds each node, unless that is simply its key."""
    keys, identity, is_item = result.keys.tolist(), source.identity, result.graph.is_item
    if is_item is None or not source.two_sided:
        return None if identity.plain else [literal(identity.lookup(key)) for key in keys]
    integers = all(map(_INTEGER.fullmatch, compress(keys, ~is_item)))

    def of_record(key: str) -> Any:
        own = (int(key) if integers else key) if identity.plain else identity.lookup(key)
        return {"record": own} if source.items_are_members else own

    sides = zip(keys, is_item, strict=True)
    return [literal({"item": key} if item else of_record(key)) for key, item in sides]
