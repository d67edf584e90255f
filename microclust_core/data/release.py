"""The installed version. Another may find other clusters, or write other properties for them."""

from functools import cache


@cache
def release() -> str:
    from importlib.metadata import version

    return version("microclust")
