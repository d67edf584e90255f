"""The Cypher that the page offers, in a job's names. The page fills in the parameters."""

import re
from datetime import date
from typing import Any

import yaml

from microclust_core.model.job import Job
from microclust_core.store.statements import CYPHER, Statements

_FROM_THE_LIBRARY = ("members", "overlaps", "clusters_of", "history")
_FOLLOWING_THE_SOURCE = ("edges", "partners", "links", "picture")
_HEADER = re.compile(r"\A(?://.*\n)+")


def offered_cypher(job: Job, *, published: bool) -> dict[str, Any]:
    statements = Statements(job.source, job.output)
    files = {name: f"queries/{name}" for name in _FROM_THE_LIBRARY}
    files |= {path.stem: f"explorer/{path.stem}" for path in (CYPHER / "explorer").glob("*.cypher")}
    if not job.source.relationships:
        # The edges of records or of a query are not relationships that a pattern could match.
        files = {name: file for name, file in files.items() if name not in _FOLLOWING_THE_SOURCE}
    return {
        "job": job.name,
        "statements": {
            name: _HEADER.sub("", statements[file]).rstrip() for name, file in sorted(files.items())
        },
        "bounds": {
            name: f"date('{bound}')" if isinstance(bound, date) else repr(bound)
            for name, bound in statements.parameters.items()
        },
        "jobFile": None if published else _job_file(job),
    }


def _job_file(job: Job) -> str:
    content = job.model_dump(mode="json", exclude_defaults=True)
    return yaml.safe_dump(content, sort_keys=False).rstrip()
