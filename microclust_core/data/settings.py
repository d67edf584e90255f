"""The options of a clustering, checked once for Python, the command line and job files."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias

from microclust_core.data.errors import InputError, did_you_mean

Threshold: TypeAlias = float | Literal["auto"]
ShardCount: TypeAlias = int | Literal["auto"]

THRESHOLD_RANGES = {
    "jaccard": (0.0, 1.0),
    "intersection": (0.0, math.inf),
    "npmi": (-1.0, 1.0),
    "pmi": (-math.inf, math.inf),
    "cosine": (0.0, 1.0),
    "overlap": (0.0, 1.0),
    "braun-blanquet": (0.0, 1.0),
}
MEASURES = tuple(THRESHOLD_RANGES)
LATEST_METHOD = 3


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keywords of `cluster`. In a result, `threshold` and `min_common` are the values used."""

    measure: str = "jaccard"
    threshold: Threshold = "auto"
    min_common: int | None = None
    min_size: int = 3
    max_rounds: int = 30
    consolidate: bool = True
    max_degree: int | None = None
    max_size: int | None = None
    levels: Literal["auto"] | None = None
    method: int | None = field(default=None, compare=False)
    # These decide whether and how fast a run ends, not what the method gives.
    max_edges: int | None = field(default=None, compare=False)
    max_cliques: int | None = field(default=None, compare=False)
    max_steps: int | None = field(default=None, compare=False)
    threads: int | None = field(default=None, compare=False)
    scheduler: str | None = field(default=None, compare=False)
    shards: ShardCount | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        check_measure(self.measure)
        if self.threshold != "auto":
            object.__setattr__(self, "threshold", checked_threshold(self.measure, self.threshold))
        if not isinstance(self.consolidate, bool):
            raise InputError(f"consolidate must be true or false, not {self.consolidate!r}.")
        if not isinstance(self.scheduler, str | None) or self.scheduler == "":
            raise InputError(
                f"scheduler must be an address, such as tcp://host:8786, not {self.scheduler!r}. "
                "Of a Dask client, pass client.scheduler.address."
            )
        for name, least in (("min_size", 2), ("max_rounds", 0)):
            object.__setattr__(self, name, checked_count(name, getattr(self, name), least))
        optional = ("min_common", "max_degree", "max_edges", "max_cliques", "max_steps", "threads")
        for name in (*optional, "max_size", "method"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, checked_count(name, getattr(self, name), 1))
        self._check_scale()
        if self.shards is not None:
            self._check_shards()

    def _check_shards(self) -> None:
        if self.shards != "auto":
            count = checked_count("shards, unless auto,", self.shards, 1)
            object.__setattr__(self, "shards", count)
        if not self.scheduler:
            raise InputError(
                "Shards stay on the workers of a Dask cluster. Give its scheduler, such as "
                "tcp://host:8786, or leave out shards."
            )

    def _check_scale(self) -> None:
        if self.max_size is not None and self.max_size < self.min_size:
            raise InputError(
                f"max_size {self.max_size} is below min_size {self.min_size}, which leaves no "
                "cluster. Raise max_size, or lower min_size."
            )
        if self.levels not in ("auto", None):
            raise InputError(
                f"levels must be 'auto', or left out, not {self.levels!r}. The graph decides how "
                "many levels there are."
            )
        if (self.method or 1) > LATEST_METHOD:
            raise InputError(
                f"method must be 1, 2 or 3, not {self.method}. Leave it out for the newest."
            )


def settings_among(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a function's arguments that are settings."""
    return {each.name: arguments[each.name] for each in fields(Settings) if each.name in arguments}


def method_for(settings: Settings, prefer: Settings | None) -> int:
    """A result that is to be followed keeps its method, unless another is named."""
    return settings.method or (prefer.method if prefer else None) or LATEST_METHOD


def check_measure(measure: str) -> None:
    if measure not in MEASURES:
        hint = did_you_mean(measure, MEASURES)
        raise InputError(f"Unknown measure {measure!r}.{hint} Choose from {', '.join(MEASURES)}.")


def checked_threshold(measure: str, threshold: object) -> float:
    if isinstance(threshold, bool) or not isinstance(threshold, Real):
        raise InputError(f"threshold must be a number, such as 0.2, not {threshold!r}.")
    # Through its text, NumPy's float32 0.2 stays the decimal that was typed.
    value = float(str(threshold) if hasattr(threshold, "dtype") else threshold)
    low, high = THRESHOLD_RANGES[measure]
    if not math.isfinite(value):
        raise InputError(f"threshold must be a finite number, not {threshold}.")
    if not low <= value <= high:
        span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of {low:g} or more"
        raise InputError(f"The measure {measure} needs a threshold {span}, not {threshold}.")
    return value


def checked_count(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, not {value!r}.")
    return int(value)
