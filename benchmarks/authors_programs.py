"""Run the authors' SSPC and MACE, and time only the calls themselves.

They come from the `nysol` wheel (AGPL), so this file runs in an environment of its own and imports
nothing of microclust. Arguments: a folder with input.npz, the task, the threshold and min_common.
It leaves output.npz there.
"""

import sys
import time
from pathlib import Path

import numpy as np
from nysol.take import extcore

MAX_ROUNDS = 30
TIE = 1e-9


def timed(program, **arguments):
    start = time.perf_counter()
    program(**{name: str(value) for name, value in arguments.items()})
    return time.perf_counter() - start


def write_rows(path, starts, items):
    words, starts = list(map(str, items.tolist())), starts.tolist()
    with path.open("w") as file:
        for row in range(len(starts) - 1):
            file.write(" ".join(words[starts[row] : starts[row + 1]]) + "\n")


def similar_pairs(folder, starts, items, threshold, min_common):
    """One SSPC call: the pairs as sorted codes, smaller << 32 | larger, and its seconds."""
    sets, pairs = folder / "sets.txt", folder / "pairs.txt"
    write_rows(sets, starts, items)
    seconds = timed(extcore.sspc, type="R_", T=min_common, i=sets, th=threshold - TIE, o=pairs)
    ends = np.fromfile(pairs, np.int64, sep=" ").reshape(-1, 2)
    return np.sort(ends.min(axis=1) << 32 | ends.max(axis=1)), seconds


def closed_rows(codes, count):
    smaller, larger, own = codes >> 32, codes & 0xFFFFFFFF, np.arange(count)
    entries = np.sort(np.concatenate([codes, larger << 32 | smaller, own << 32 | own]))
    return np.searchsorted(entries, np.arange(count + 1) << 32), entries & 0xFFFFFFFF


def polish_and_list(folder, given, threshold, min_common):
    """Like microclust, stop as soon as a fixed point or a cycle shows the last round's graph."""
    graphs, seconds = [given["edges"]], 0.0
    last = MAX_ROUNDS
    for number in range(1, MAX_ROUNDS + 1):
        rows = closed_rows(graphs[-1], int(given["vertices"]))
        codes, taken = similar_pairs(folder, *rows, threshold, min_common)
        seconds += taken
        repeats = [at for at, earlier in enumerate(graphs) if np.array_equal(codes, earlier)]
        graphs.append(codes)
        if repeats:
            last = repeats[0] + (MAX_ROUNDS - number) % (number - repeats[0])
            break
    pairs, cliques = folder / "polished.txt", folder / "cliques.txt"
    np.savetxt(pairs, np.column_stack([graphs[last] >> 32, graphs[last] & 0xFFFFFFFF]), "%d")
    seconds += timed(extcore.mace, type="Me_", i=pairs, l=3, o=cliques)
    lines = [line.split() for line in cliques.read_text().splitlines()]
    starts = np.cumsum([0, *map(len, lines)])
    items = np.array([int(word) for line in lines for word in line])
    return {"edges": graphs[last], "starts": starts, "items": items, "seconds": seconds}


def main(folder, task, threshold, min_common):
    folder, given = Path(folder), np.load(Path(folder) / "input.npz")
    settings = float(threshold), int(min_common)
    if task == "join":
        edges, seconds = similar_pairs(folder, given["starts"], given["items"], *settings)
        output = {"edges": edges, "seconds": seconds}
    else:
        output = polish_and_list(folder, given, *settings)
    np.savez(folder / "output.npz", **output)


if __name__ == "__main__":
    main(*sys.argv[1:])
