"""Work on clusters whose source edges may be in shards, a piece at a time."""

from collections.abc import Callable
from typing import Any, TypeVar

from microclust_core.engine.consolidation.source_graph import Source
from microclust_core.engine.runtime import Workers
from microclust_core.model.arrays import Rows, stacked
from microclust_core.model.spread import SpreadSource

_Result = TypeVar("_Result")


def in_pieces(
    work: Callable[..., _Result],
    source: Source,
    sets: Rows,
    workers: Workers,
    *terms: Any,
    needs: Rows | None = None,
) -> list[_Result]:
    """``work(source, some, workers, *terms)`` on runs of the sets, in order. In memory it is one.

    The work must treat each set on its own. It may read the edges of a set's members, or else
    those of the vertices that the set `needs`.
    """
    rows = source.rows
    if not isinstance(rows, SpreadSource):
        return [work(source, sets, workers, *terms)]
    bare = rows.standing(source._replace(rows=stacked([])), source.signature)
    return list(rows.around(needs or sets, _on_piece, sets.run, work, bare, terms))


def without_edges(source: Source) -> Source:
    """For a kernel that reads only degrees, and cannot be handed shards."""
    rows = source.rows
    return source._replace(rows=rows.emptied()) if isinstance(rows, SpreadSource) else source


def _on_piece(
    rows: Rows, sets: Rows, work: Callable[..., _Result], bare: Source, terms: tuple[Any, ...]
) -> _Result:
    return work(bare._replace(rows=rows), sets, Workers(1), *terms)
