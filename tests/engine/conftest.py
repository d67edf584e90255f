import csv
import functools
import gzip

import pytest

import microclust_core as mc
from microclust_core.engine.cliques import listing
from microclust_core.engine.consolidation import refining, sifting
from microclust_core.engine.runtime import threads
from microclust_core.engine.similarity import bit_counting, neighbor_intersection, planning
from microclust_core.engine.twins import merging


@pytest.fixture(scope="session")
def real_graph(data_dir):
    """The graph in a file of the real data, by its path there or by its short name."""

    @functools.cache
    def read(name):
        if name == "companies":
            return read("companies/shared-directors.csv")
        if "/" not in name:
            return read(
                next(data_dir.glob(f"*/{name}.edges.tsv.gz")).relative_to(data_dir).as_posix()
            )
        opener, delimiter = (gzip.open, "\t") if name.endswith(".gz") else (open, ",")
        with opener(data_dir / name, "rt") as file:
            columns = list(zip(*csv.reader(file, delimiter=delimiter), strict=True))
        return mc.Graph.from_edges(columns[0][1:], columns[1][1:])

    return read


@pytest.fixture(scope="class")
def tiny_pieces():
    """Cut all work into tiny pieces, so that a small graph meets every resume and every thread."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(threads, "SHORTEST_SPAN", 5)
        patch.setattr(threads, "LONGEST_SPAN", 40)
        patch.setattr(neighbor_intersection, "PAIRS_PER_CALL", 3)
        patch.setattr(neighbor_intersection, "COPIED_AT_ONCE", 3)
        patch.setattr(bit_counting, "PAIRS_PER_CALL", 3)
        patch.setattr(bit_counting, "FREQUENT", 6)
        patch.setattr(merging, "CACHED_ITEMS", 30)
        patch.setattr(planning, "BLOCK", 5)
        patch.setattr(planning, "COSTS", planning.COSTS._replace(list=8, both_ways=0))
        patch.setattr(listing, "MEMBERS_PER_CALL", 4)
        patch.setattr(refining, "MEMBERS_PER_CALL", 4)
        for module in (neighbor_intersection, bit_counting, listing, refining, sifting):
            patch.setattr(module, "STEPS_PER_CALL", 7)
        yield


@pytest.fixture(scope="module")
def dask_client(tmp_path_factory):
    from distributed import Client

    from benchmarks.support.dask_cluster import two_workers

    with (
        two_workers(tmp_path_factory.mktemp("dask")) as cluster,
        Client(cluster, set_as_default=False) as connected,
    ):
        yield connected
