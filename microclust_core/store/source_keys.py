"""Check that the key identifies every source node, and show examples where it does not."""

import logging
from collections import Counter
from itertools import chain
from typing import Any

from microclust_core.model.errors import InputError
from microclust_core.store.jobs import JobStore

logger = logging.getLogger(__name__)


def check_keys(store: JobStore, keys: list[Any], links: list[list[Any]]) -> None:
    """Refuse keys that are missing on a linked node, of the wrong type, or not unique."""
    source = store.job.source
    subject = f"The key {source.key!r} of {' and '.join(source.label)} nodes"
    kinds = set(map(type, keys))
    if type(None) in kinds:
        _check_missing(store, subject, keys, links)
        keys = [key for key in keys if key is not None]
    examples = {kind: next(k for k in keys if type(k) is kind) for kind in kinds - {type(None)}}
    for kind, example in examples.items():
        if kind not in (str, int):
            raise InputError(
                f"{subject} must be text or an integer, but one is {example!r:.60}. "
                "Convert it, or choose another property as source.key."
            )
    if len(examples) > 1:
        raise InputError(
            f"{subject} mixes text, such as {examples[str]!r}, with integers, such as "
            f"{examples[int]!r}. Convert all to one type, with toString() or toInteger()."
        )
    if len(set(keys)) < len(keys):
        repeated = [(key, count) for key, count in Counter(keys).most_common() if count > 1]
        shown = ", ".join(f"{key!r} is on {count:,} nodes" for key, count in repeated[:3])
        more = f", and {len(repeated) - 3:,} more keys repeat" if len(repeated) > 3 else ""
        raise InputError(
            f"{subject} has duplicates: {shown}{more}. "
            "Merge those nodes, or choose a unique property as source.key."
        )


def _check_missing(store: JobStore, subject: str, keys: list[Any], links: list[list[Any]]) -> None:
    examples = [row["properties"] for row in store.read("source/keyless")]
    if not examples:
        return  # The nodes were deleted while they were being read.
    count = keys.count(None)
    shown = ", ".join(f"{example!r:.120}" for example in examples)
    fault = f"{subject} is missing on {count:,} of {len(keys):,}, such as {shown}."
    starts_links = any(row for key, row in zip(keys, links, strict=True) if key is None)
    if count == len(keys) or starts_links or None in chain.from_iterable(links):
        raise InputError(f"{fault} Give them one, or choose another property as source.key.")
    logger.warning("%s They have no part in the source, and are left out.", fault)
