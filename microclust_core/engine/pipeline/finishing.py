"""The last steps, which are the same for one graph and for many side by side."""

from microclust_core.engine.consolidation import Source, distinct
from microclust_core.engine.pipeline.sides import with_their_items
from microclust_core.engine.runtime import Workers
from microclust_core.engine.scaling import within_size
from microclust_core.model.arrays import Rows, stacked
from microclust_core.model.settings import LATEST_METHOD, Settings


def method_for(settings: Settings, prefer: Settings | None) -> int:
    """A result that is to be followed keeps its method, unless another is named."""
    return settings.method or (prefer.method if prefer else None) or LATEST_METHOD


def scales_by_region(settings: Settings) -> bool:
    return settings.consolidate and settings.method != 1


def limited(source: Source, clusters: Rows, settings: Settings, workers: Workers) -> Rows:
    """With no cluster larger than `max_size`, and none there twice."""
    assert settings.max_size is not None
    whole, parts = within_size(source, clusters, (settings.min_size, settings.max_size), workers)
    if len(source.is_item):
        records = parts.where(~source.is_item[parts.items])
        parts = with_their_items(records, source.rows, source.is_item)
    return distinct(stacked([whole, parts]))
