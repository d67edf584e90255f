"""`microclust evaluate` and `microclust compare`: how good a result is, and how two differ."""

import logging
import math
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from microclust_core.cli.connection import Partitions
from microclust_core.cli.results.truth import Truth, TruthColumn, truth_in_file
from microclust_core.cli.rows import TableOrJson, print_json, print_table
from microclust_core.data.errors import InputError
from microclust_core.explorer.page import check_destination

if TYPE_CHECKING:
    from microclust_core.cli.results.subjects import Judged

logger = logging.getLogger(__name__)

_SUBJECT = "A folder of results, a job's name or file, or JOB@TIME."
_SHOWN_CHANGES = 20
_Format = Annotated[TableOrJson, typer.Option(help="table, or json for every figure and change.")]


def evaluate(
    subject: Annotated[str, typer.Argument(metavar="JOB|RESULTS", help=_SUBJECT)],
    truth: Truth = None,
    truth_column: TruthColumn = None,
    edges: Annotated[
        str | None, typer.Option(metavar="FILE", help="For a folder: the edges that it came from.")
    ] = None,
    partition: Partitions = None,
    format: _Format = TableOrJson.table,
) -> None:
    """Say how good a result is: by its graph, and against a truth if there is one."""
    from microclust_core.cli.results.subjects import judged

    if edges and not Path(subject).is_dir():
        raise InputError(
            "--edges is only for a folder of results. Leave it out for a job, which has a source."
        )
    known = truth_in_file(truth, truth_column)
    found = judged(subject, partition, truth if known is None else None, _graph_in(edges))
    figures = _figures(found, _truth(truth, known, [found]))
    if not found.result.graph.edge_count and Path(subject).is_dir():
        logger.info(
            "A folder does not hold its source. --edges FILE adds the figures that need it."
        )
    if format is TableOrJson.json:
        print_json(figures)
    else:
        print_table(_side_by_side({"value": figures}))


def compare(
    first: Annotated[str, typer.Argument(metavar="A", help=_SUBJECT)],
    second: Annotated[
        str,
        typer.Argument(
            metavar="B", help="The result to compare it with. Changes lead from A to B."
        ),
    ],
    truth: Truth = None,
    truth_column: TruthColumn = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write it as a page.")
    ] = None,
    partition: Partitions = None,
    format: _Format = TableOrJson.table,
) -> None:
    """Show two results side by side, with what began, ended, split, merged and moved."""
    from microclust_core.analysis.comparing import differences
    from microclust_core.cli.results.subjects import judged
    from microclust_core.explorer.comparison import CHANGE_WORDS, write_comparison

    if report:
        check_destination(report, "--report")
    known = truth_in_file(truth, truth_column)
    sides = [judged(e, partition, truth if known is None else None) for e in (first, second)]
    known = _truth(truth, known, sides)
    figures = {"A": _figures(sides[0], known), "B": _figures(sides[1], known)}
    changes = differences(sides[0].result, sides[1].result)
    kinds = Counter(row["change"] for row in changes)
    counts = {word: kinds[kind] for kind, word in CHANGE_WORDS.items()}
    counts["the same"] = figures["B"]["clusters"] - sum(bool(row["after"]) for row in changes)
    if report:
        page = write_comparison(report, (first, second), _side_by_side(figures), counts, changes)
        logger.info("Wrote the comparison to %s", page)
    if format is TableOrJson.json:
        print_json(
            {"A": first, "B": second, "figures": figures, "counts": counts, "changes": changes}
        )
        return
    print(f"A is {first}, and B is {second}.\n")
    print_table(_side_by_side(figures))
    print(f"\nFrom A to B: {', '.join(f'{n:,} {word}' for word, n in counts.items())}.")
    if changes:
        print()
        largest = sorted(changes, key=lambda row: -len(row["joined"] + row["left"]))
        print_table(
            [{k: row[k] for k in row if k != "related"} for row in largest[:_SHOWN_CHANGES]]
        )
    if len(changes) > _SHOWN_CHANGES:
        print(
            f"... and {len(changes) - _SHOWN_CHANGES:,} more. --report and --format json list all."
        )


def _graph_in(path: str | None) -> Any:
    if path is None:
        return None
    from microclust_core.files.edges import read_edges

    return read_edges(path).graph()


def _truth(name: str | None, known: Any, sides: "list[Judged]") -> Any:
    if name is None or known is not None:
        return known
    for values in filter(None, (each.values_of(name) for each in sides)):
        if all(value is None for value in values.values()):
            raise InputError(f"--truth {name} is no file, and no source node has such a property.")
        return values
    raise InputError(
        f"There is no file {name}. --truth can name a property only beside a job's current result."
    )


def _figures(side: "Judged", truth: Any) -> dict[str, Any]:
    from microclust_core.analysis.judging.figures import figures_of

    found = figures_of(side.result, truth, vertices=side.vertices)
    counts = ("clusters", "smallest", "largest", "with_a_truth")
    return {k: None if math.isnan(v) else int(v) if k in counts else v for k, v in found.items()}


def _side_by_side(columns: dict[str, dict[str, Any]]) -> list[dict[str, Any]]:
    """A row for each figure that any side has, with its value by chance beside it."""
    names = [name for name in next(iter(columns.values())) if not name.endswith("_by_chance")]
    rows: list[dict[str, Any]] = []
    for name in (name for name in names if any(e[name] is not None for e in columns.values())):
        rows.append({"figure": name})
        for side, own in columns.items():
            chance = "by chance" if len(columns) == 1 else f"{side} by chance"
            rows[-1] |= {side: own[name], chance: own.get(f"{name}_by_chance")}
    used = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return [{name: row[name] for name in used} for row in rows]
