"""Read templated arguments, which Jinja hands over as text."""

import json
from contextlib import suppress
from typing import Any

from microclust_core.data.errors import InputError
from microclust_core.data.settings import Settings
from microclust_core.job.job import Job


def flag(name: str, value: object) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "false"):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return text == "true"


def text_or_none(value: object) -> str | None:
    text = str(value).strip()
    return None if text in ("", "None") else text


def partition_names(value: Any) -> Any:
    """One name, a list, or None for all. A template gives a list as JSON, with `tojson`."""
    if isinstance(value, str) and value.startswith(("[", '"')):
        with suppress(ValueError):
            return json.loads(value) or None
    return None if value in ("", "None", "null", [], ()) else value


def with_threshold(job: Job, threshold: object) -> Job:
    """The job with another threshold, or as it is if none is given."""
    text = str(threshold).strip().lower()
    if text in ("", "none"):
        return job
    try:
        value: Any = text if text == "auto" else float(text)
    except ValueError:
        raise InputError(
            f"threshold must be a number such as 0.2, auto, or empty, not {threshold!r}."
        ) from None
    clustering = job.clustering | {"threshold": value}
    Settings(**clustering)
    return job.model_copy(update={"clustering": clustering})
