"""How long the explorer takes to open, and to change views."""

import statistics
import tempfile
import time
from pathlib import Path

import microclust_core as mc
from benchmarks.profiles import made_up_properties
from benchmarks.support import datasets
from benchmarks.support.reporting import best_of, header, row, seconds
from tests.explorer.chromium import chromium

GRAPHS = ("companies", "dblp")
REPEATS = 5
# A timer set in a frame's callback fires once that frame is painted.
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def visit(browser, address, result):
    """The seconds until each view is painted, in a new profile with nothing cached."""
    cluster = result.clusters[0]
    views = {
        "": "svg.treemap",
        "#/clusters": "th[aria-sort]",
        f"#/cluster/{cluster.id}": "svg.ring",
        f"#/search/{cluster.members[0]}": ".kicker:text-is('Search')",
    }
    with browser.new_context(viewport={"width": 1280, "height": 800}, offline=True) as context:
        page = context.new_page()
        for view, sign in views.items():
            start = time.perf_counter()
            page.goto(address + view)
            page.wait_for_selector(sign)
            page.evaluate(PAINTED)
            yield time.perf_counter() - start


def measure(browser, name, path):
    result = mc.cluster(datasets.graph(name), levels="auto")
    result = result.describe(made_up_properties(result))
    ((writing, _),), address = best_of(1, lambda: result.to_html(path)), path.as_uri()
    visits = [list(visit(browser, address, result)) for _ in range(REPEATS)]
    medians = (seconds(statistics.median(view)) for view in zip(*visits, strict=True))
    counts = (f"{result.source.edge_count:,}", f"{len(result.clusters):,}")
    row(name, *counts, f"{path.stat().st_size / 1e6:.1f} MB", seconds(writing), *medians)


if __name__ == "__main__":
    header("Graph", "Edges", "Clusters", "File", "Write", "Open", "Table", "Cluster", "Search")
    with tempfile.TemporaryDirectory() as folder, chromium() as launched:
        for graph in GRAPHS:
            measure(launched, graph, Path(folder, f"{graph}.html"))
