"""Time things, and print the Markdown tables that the manual quotes."""

import argparse
import logging
import time
from pathlib import Path


def best_of(repeats, *runs):
    """Take turns at the runs. For each, its least seconds and its last result."""
    best = [(float("inf"), None)] * len(runs)
    for _ in range(repeats):
        for place, run in enumerate(runs):
            start = time.perf_counter()
            result = run()
            best[place] = (min(best[place][0], time.perf_counter() - start), result)
    return best


def peak_bytes():
    """The most memory that this process has had. `getrusage` would count its parent's too."""
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def seconds(value):
    return f"{value * 1000:.0f} ms" if value < 1 else f"{value:.1f} s"


def run_parts(description, *parts):
    """The command line of a benchmark: the parts to run, by default all."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(by_name))
    chosen = parser.parse_args().parts or by_name
    if unknown := set(chosen) - set(by_name):
        parser.error(f"no part {unknown.pop()!r}; choose from {', '.join(by_name)}")
    logging.disable(logging.WARNING)
    for name in chosen:
        by_name[name]()
