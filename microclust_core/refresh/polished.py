"""The part of a plan that concerns the polished edges."""

from itertools import repeat
from typing import Any

import numpy as np

from microclust_core.model.arrays import Counts, Flags
from microclust_core.model.lookup import places_among
from microclust_core.model.plan import PolishedEdges, Published
from microclust_core.refresh.target import Polished


def polished_difference(published: Published, target: Polished) -> tuple[PolishedEdges, list[str]]:
    """The edges to add, and the handles of those to remove. One whose flag flips is in both."""
    places = places_among(target.keys, published.polished_starts + published.polished_ends)
    starts, ends = np.split(places, 2)
    observed = published.polished_observed
    flags = np.fromiter(map({False: 0, True: 1}.get, observed, repeat(-1)), np.int64, len(observed))
    # A negative part makes the whole code negative, and so like that of no wanted edge.
    found = _codes(starts, ends, flags)
    wanted = _codes(target.smaller, target.larger, target.observed)
    present, surplus = _matched(wanted, found)
    absent = np.flatnonzero(~present)
    smaller, larger = target.keys[target.smaller[absent]], target.keys[target.larger[absent]]
    handles = [published.polished_handles[at] for at in np.flatnonzero(surplus)]
    return PolishedEdges(smaller, larger, target.observed[absent]), handles


def _matched(wanted: Counts, found: Counts) -> tuple[Flags, Flags]:
    """Which of the `wanted`, which are sorted, are found, and which of the found are too many."""
    places = wanted.searchsorted(found)
    hits = np.flatnonzero(np.append(wanted, np.iinfo(np.int64).max)[places] == found)
    finder = np.full(len(wanted), -1)
    finder[places[hits]] = hits
    surplus = np.ones(len(found), np.bool_)
    surplus[finder[finder >= 0]] = False
    return finder >= 0, surplus


def _codes(starts: Any, ends: Any, observed: Any) -> Counts:
    codes: Counts = starts.astype(np.int64) << 32 | ends.astype(np.int64) << 1 | observed
    return codes
