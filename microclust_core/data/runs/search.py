"""A search for a threshold, which later nights reuse until the source has drifted from it."""

import json
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from microclust_core.data.settings import Settings

_MOST_DRIFT = 0.1


class ThresholdSearch(NamedTuple):
    terms: str
    """A digest of the job's source and settings."""
    nodes: int
    edges: int
    score: float
    """That of the choice."""
    others: tuple[tuple[float, int], ...]
    """The other candidates that regions could take their clusters from."""

    def as_json(self) -> str:
        return json.dumps(self, separators=(",", ":"))

    def fits(self, terms: str, nodes: int, edges: int) -> bool:
        return self.terms == terms and is_near(nodes, self.nodes) and is_near(edges, self.edges)


@dataclass(frozen=True, kw_only=True)
class Reuse(Settings):
    """As `prefer`, settings that are kept with no search while their score stays near `score`."""

    score: float
    others: tuple[tuple[float, int], ...]


def search_in(text: str | None) -> ThresholdSearch | None:
    with suppress(TypeError, ValueError):
        terms, nodes, edges, score, others = json.loads(text or "")
        pairs = tuple((float(threshold), int(common)) for threshold, common in others)
        return ThresholdSearch(terms, int(nodes), int(edges), float(score), pairs)
    return None


def is_near(now: float | None, then: float) -> bool:
    """Nothing is near zero: a search that found no clusters is always made again."""
    return now is not None and then > 0 and abs(now - then) <= _MOST_DRIFT * then
