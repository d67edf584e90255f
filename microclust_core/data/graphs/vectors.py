"""Vectors as one matrix, in the order of their keys."""

from collections import Counter
from collections.abc import Iterable, Sized
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Keys
from microclust_core.data.errors import InputError
from microclust_core.data.keys import number_keys
from microclust_core.data.plurals import counted
from microclust_core.data.settings import checked_count

Vectors: TypeAlias = NDArray[np.floating[Any]]
"""A row for each vertex."""

_LEAST_DEGREES = 2
METRICS = ("cosine", "euclidean", "haversine")


@dataclass(frozen=True)
class Nearness:
    """The keywords of `Graph.from_vectors` that say who is near whom."""

    metric: str = "cosine"
    neighbours: int | None = None
    exact: bool | None = None

    def __post_init__(self) -> None:
        if self.metric not in METRICS:
            raise InputError(f"Unknown metric {self.metric!r}. Choose from {', '.join(METRICS)}.")
        if self.neighbours is not None:
            checked_count("neighbours", self.neighbours, 2)
        if not isinstance(self.exact, bool | None):
            raise InputError(f"exact must be true or false, not {self.exact!r}.")


def number_vectors(
    keys: Iterable[Any] | None, matrix: Any, nearness: Nearness
) -> tuple[Keys, Vectors]:
    """The sorted keys, and the vector of each."""
    if hasattr(matrix, "toarray") or not isinstance(matrix, Sized) or isinstance(matrix, str):
        raise InputError(
            f"Vectors are the rows of an array or a list of lists, not {type(matrix).__name__}. "
            "For a sparse matrix, use Graph.from_records, or reduce it with a truncated SVD."
        )
    ordered, (places,) = number_keys(np.arange(len(matrix)) if keys is None else keys)
    if len(places) != len(matrix):
        raise InputError(
            f"Got {counted(len(places), 'key')} but {counted(len(matrix), 'vector')}. "
            "Pass one key for each."
        )
    if len(ordered) < len(places):
        repeated = ordered.tolist()[np.bincount(places).argmax()]
        raise InputError(f"Several vectors have the key {repeated!r}. Keep one for each key.")
    vectors = checked_vectors(ordered[places], matrix, nearness.metric)
    in_order = bool((places[1:] > places[:-1]).all())
    return ordered, vectors if in_order else vectors[places.argsort()]


def checked_vectors(keys: Keys, given: Any, metric: str) -> Vectors:
    """One matrix of finite numbers, or an error that names the vector at fault."""

    def refused(at: Any, fault: str) -> InputError:
        return InputError(f"The vector of {keys[at : at + 1].tolist()[0]!r} {fault}")

    if not len(keys):
        return np.empty((0, 1), np.float32)
    rows = np.asarray(given) if hasattr(given, "__array__") else list(given)
    if isinstance(rows, list) or rows.ndim != 2 or rows.dtype.kind not in "fiub":
        rows = [_numbers(row) for row in rows]
        for at in (at for at, row in enumerate(rows) if row is None):
            raise refused(
                at, "is not a list of numbers. Pass a row of numbers, and only those, for each key."
            )
        usual = Counter(map(len, rows)).most_common(1)[0][0]
        for at in (at for at, row in enumerate(rows) if len(row) != usual):
            raise refused(
                at,
                f"has the length {len(rows[at]):,}, but most have {usual:,}. "
                "Make them all with one model, or leave that one out.",
            )
    vectors = np.asarray(rows)
    vectors = vectors if vectors.dtype in (np.float32, np.float64) else vectors.astype(np.float32)
    if not vectors.shape[1]:
        raise refused(0, "is empty, like the others. Check the step that made them.")
    low, high = vectors.min(axis=1), vectors.max(axis=1)
    for at in np.flatnonzero(~(np.isfinite(low) & np.isfinite(high)))[:1]:
        raise refused(at, "holds NaN, a null or an infinity. Make it again, or leave it out.")
    for at in np.flatnonzero((low == 0) & (high == 0) & (metric == "cosine"))[:1]:
        raise refused(
            at,
            "is all zeros, so it has no direction for the cosine. Leave it out, or if these are "
            "places, use the metric euclidean.",
        )
    if metric == "haversine" and vectors.shape[1] != 2:
        raise refused(
            0, "is no latitude and longitude, which are all that the metric haversine takes."
        )
    for at in np.flatnonzero(~_are_places(vectors))[:1] if metric == "haversine" else ():
        raise refused(
            at,
            f"is {vectors[at].tolist()}, which is no place. Give degrees, the latitude first.",
        )
    return vectors


def on_the_globe(places: Vectors) -> Vectors:
    """Points in space, whose straight distances are in the order of those along the surface."""
    latitude, longitude = np.radians(places.astype(np.float64)).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


def sign_of_places(vectors: Vectors, metric: str, remedy: str) -> str | None:
    """A warning, if the cosine is to compare what may be latitudes and longitudes."""
    if metric != "cosine" or vectors.shape[1] != 2 or not len(vectors):
        return None
    fits = _are_places(vectors).all() or _are_places(vectors[:, ::-1]).all()
    if not fits or np.abs(vectors).max() < _LEAST_DEGREES:
        return None
    return (
        "The cosine compares only directions from 0, 0, and so does not suit places. If these are "
        f"latitude and longitude, {remedy}. For places in a plane, the metric is euclidean."
    )


def _are_places(vectors: Vectors) -> NDArray[np.bool_]:
    return np.asarray((np.abs(vectors[:, 0]) <= 90) & (np.abs(vectors[:, 1]) <= 360))


def _numbers(row: Any) -> Any:
    """A row as an array, in which a null is NaN. None if it is anything else."""
    try:
        array = np.asarray(row)
        if array.dtype == object and not any(isinstance(each, str) for each in array.flat):
            array = array.astype(np.float64)
    except (TypeError, ValueError):
        return None
    return array if array.ndim == 1 and array.dtype.kind in "fiub" else None
