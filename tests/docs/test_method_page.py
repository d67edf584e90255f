from microclust_core.engine.tuning.thresholds import LADDERS
from tests.docs.examples import ROOT, run_page


def test_the_examples_hold(tmp_path):
    run_page("docs/method/clusters.md", tmp_path)


def test_the_table_of_measures_gives_the_ranges_in_use():
    lines = (ROOT / "docs/method/clusters.md").read_text(encoding="utf-8").splitlines()
    for measure, (rungs, start) in LADDERS.items():
        line = next(line for line in lines if line.startswith(f"| `{measure}` |"))
        assert line.endswith(f"| {start:g} | {rungs[0]:g} to {rungs[-1]:g} |")
