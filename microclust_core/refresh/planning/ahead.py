"""Keep the plan that one task made, so that the task that publishes need not make it again.

The file is only a shortcut. If it cannot be written, or cannot be read, there is simply no plan.
"""

import json
import logging
from base64 import b64decode, b64encode
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from microclust_core.data.collector import collector_paused
from microclust_core.data.hashes import hash_of
from microclust_core.data.release import release
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.members import Numbered
from microclust_core.data.runs.batch import Batch
from microclust_core.data.runs.digests import Buckets, Digests, Entries, Kept, Whole
from microclust_core.data.runs.extract import Clustered, Origin
from microclust_core.data.runs.plan import Change, Difference, Edit, Plan
from microclust_core.data.runs.report import Draft
from microclust_core.data.runs.run import Partition, Run, json_of, run_from_json
from microclust_core.data.tables import Table, objects
from microclust_core.job.job import Job
from microclust_core.refresh.handover import Place

logger = logging.getLogger(__name__)


@collector_paused()
def save_drafts(job: Job, drafts: Batch[Draft], folder: Place) -> None:
    parts = [
        [json_of(e.run), e.previous and json_of(e.previous), vars(e.plan), e.kept, *_pairs(e)]
        for e in drafts.parts
    ]
    try:
        text = json.dumps(parts, default=_plain, check_circular=False)
        with _file(job, drafts.run, drafts.parts, folder).open("wb") as file:
            file.write(text.encode())
    except (OSError, TypeError) as error:
        logger.info("The plan is not kept, and will be made again: %s", error)


@collector_paused()
def load_drafts(job: Job, results: Batch[Clustered], folder: Place) -> Batch[Draft] | None:
    """None unless the folder has a plan for each of these results."""
    try:
        with _file(job, results.run, results.every_part, folder).open("rb") as file:
            parts = json.loads(file.read(), object_hook=_array_in)
    except (OSError, ValueError):
        return None
    origins = {each.run.partition: each.origin for each in results.every_part}
    drafts = [_draft(origins, *each) for each in parts]
    return results.going_on(drafts) if len(drafts) == len(origins) else None


def _file(job: Job, run: Run, parts: Iterable[Any], folder: Place) -> Place:
    """Another release, job or run looks for another name. So does a run that has read again."""
    read_at = sorted({each.origin.bookmarks for each in parts})
    return folder / f"plan-{hash_of(release(), job.model_dump(), run.run_id, read_at):016x}.json"


def _pairs(draft: Draft) -> tuple[list[Any], list[str]]:
    """JSON would turn a mapping's integer keys into text."""
    return list(draft.handles), list(draft.handles.values())


def _plain(value: Any) -> Any:
    if isinstance(value, Numbered | frozenset):
        return list(value)
    if isinstance(value, np.generic):
        return value.item()
    if not isinstance(value, np.ndarray):
        raise TypeError(f"someone has stored a {type(value).__name__} in the output")
    if value.dtype == object:
        return {"$objects": value.tolist()}
    return {"$array": [value.dtype.str, value.shape, b64encode(value.tobytes()).decode()]}


def _array_in(content: dict[str, Any]) -> Any:
    if "$array" in content:
        kind, shape, data = content["$array"]
        return np.frombuffer(b64decode(data), kind).reshape(shape)
    return objects(content["$objects"]) if "$objects" in content else content


def _draft(origins: Mapping[Partition, Origin], *stored: Any) -> Draft:
    own, previous, fields, kept, keys, handles = stored
    fields |= {name: list(map(_edit, fields[name])) for name in ("new", "edits")}
    fields["changes"] = [Change._make(_with_tuples(each)) for each in fields["changes"]]
    fields["digests"] = Table(fields["digests"])
    fields["differences"] = {
        name: Difference(Table(wanted), Table(add), *rest)
        for name, (wanted, add, *rest) in fields["differences"].items()
    }
    if kept:
        (entries, buckets, whole), verified_to = kept
        buckets = {name: Buckets(*each) for name, each in buckets.items()}
        kept = Kept(Digests(Entries(*entries), buckets, Whole(*whole)), verified_to)
    run, plan, found = run_from_json(own), Plan(**fields), dict(zip(keys, handles, strict=True))
    previous = previous and run_from_json(previous)
    return Draft(run, origins[run.partition], previous, plan.changes, plan, found, kept)


def _edit(fields: list[Any]) -> Edit:
    row, cluster, ties, link, *rest = fields
    return Edit(row, StoredCluster._make(_with_tuples(cluster)), ties, frozenset(link), *rest)


def _with_tuples(fields: list[Any]) -> list[Any]:
    return [tuple(each) if type(each) is list else each for each in fields]
