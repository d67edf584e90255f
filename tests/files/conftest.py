import pytest

from microclust_core.files.edges import read_edges
from microclust_core.files.opening.layout import Layout


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, under a name that says nothing of the format, and give the path."""

    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def edges_in(saved):
    """The rows that `read_edges` finds in some content. Keywords are its own or a Layout's."""

    def read(content, *, source=None, target=None, weight=None, min_weight=None, **layout):
        edges = read_edges(
            saved(content),
            source=source,
            target=target,
            weight=weight,
            min_weight=min_weight,
            layout=Layout(**layout),
        )
        return list(zip(edges.sources.to_pylist(), edges.targets.to_pylist(), strict=True))

    return read
