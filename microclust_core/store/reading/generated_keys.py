"""Give a key to the source nodes that have none, as `generate_key` asks."""

import logging
from functools import partial

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.store.database.batches import Sizes, fitting, slices
from microclust_core.store.jobs import Execute, JobStore

logger = logging.getLogger(__name__)


def refuse_unlike_keys(store: JobStore) -> None:
    """A plain key is of one type, so the generated ones would make the job unusable."""
    name = store.job.source.identity.plain
    if name and (rows := store.read("source/other_than_text")):
        raise InputError(
            f"generate_key writes text, but the key {name!r} holds values such as "
            f"{rows[0]['key']!r:.60}. Name a new property as source.key."
        )


def generate_keys(store: JobStore) -> None:
    """`store` must count the nodes that have no key yet. Repeating this does no harm."""
    source = store.job.source
    keys = source.identity.properties

    def write(sizes: Sizes) -> int:
        rows = store.read("source/unkeyed")
        for row in rows:
            label = next(label for label in source.label if label in row["labels"])
            key = keys.get(label) or keys[None]
            of_label = store.with_source(label=(label,), key=key)
            for some in slices(len(row["handles"]), sizes.batch):
                of_label.write(partial(_generate, row["handles"][some]))
        return sum(len(row["handles"]) for row in rows)

    if count := fitting(store.job.publishing, write):
        logger.info("Generated the key of %s", counted(count, "node"))


def _generate(handles: list[str], execute: Execute) -> None:
    execute("source/generate_keys", handles=handles)
