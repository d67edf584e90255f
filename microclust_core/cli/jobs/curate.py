"""`microclust curate`: correct a job's result, so that every run keeps the correction."""

import getpass
import sys
from contextlib import suppress
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from microclust_core.cli.connection import JobName, Partitions, open_database
from microclust_core.cli.rows import TableOrJson, print_json, print_table, printable
from microclust_core.data.errors import InputError

if TYPE_CHECKING:
    from microclust_core.store.jobs import JobStore


class Action(StrEnum):
    together = "together"
    apart = "apart"
    exclude = "exclude"
    title_ = "title"
    freeze = "freeze"
    list = "list"
    undo = "undo"


_TAKES = {
    "together": ("KEY KEY...", 2, None),
    "apart": ("KEY KEY...", 2, None),
    "exclude": ("KEY...", 1, None),
    "title": ('CLUSTER "TEXT"', 2, 2),
    "freeze": ("CLUSTER", 1, 1),
    "list": ("", 0, 0),
    "undo": ("DECISION...", 1, None),
}
"""For each action its words, and the fewest and the most of them."""


def curate(
    job: JobName,
    action: Annotated[Action, typer.Argument(metavar="ACTION", help=", ".join(_TAKES) + ".")],
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="WHAT...", help="Keys, a cluster's id and a title, or decisions."),
    ] = None,
    by: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who decides.", show_default="your login")
    ] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why.")] = None,
    partition: Partitions = None,
    format: Annotated[TableOrJson, typer.Option(help="table or json.")] = TableOrJson.table,
) -> None:
    """Keep companies together or apart, exclude one, or title or freeze a cluster, for good."""
    given, (usage, fewest, most) = words or [], _TAKES[action.value]
    if not fewest <= len(given) <= (len(given) if most is None else most):
        raise InputError(f"Write it as: microclust curate {job} {action.value} {usage}".rstrip())
    from microclust_core.files.jobs import job_if_given
    from microclust_core.store.jobs import JobStore, open_job, read_state
    from microclust_core.store.reading.partitions import narrowed
    from microclust_core.store.serving.curating import listing

    file = job_if_given(job)
    with open_database() as database:
        state = read_state(database, file.name if file else job)
        is_new = file and not (state.definition or state.restored)
        store = (
            JobStore(database, file)
            if file and is_new
            else open_job(database, file.name if file else job)
        )
        store = narrowed(store, partition or None, published=state.published)
        if action is Action.list:
            _show(listing(store), format)
        elif action is Action.undo:
            _undo(store, given)
        else:
            _decide(store, action.value, given, format, by=by or _login(), reason=reason)


def _decide(
    store: "JobStore", kind: str, words: list[str], format: TableOrJson, **who: Any
) -> None:
    from microclust_core.store.decisions import add_decisions
    from microclust_core.store.serving.curating import decision_on_cluster, decision_on_nodes

    if kind in ("title", "freeze"):
        title = words[1].strip() if kind == "title" else None
        decision = decision_on_cluster(store, kind, words[0], title=title, **who)
    else:
        decision = decision_on_nodes(store, kind, words, **who)
    replaced = add_decisions(store, [decision])
    if format is TableOrJson.json:
        print_json(decision._asdict())
        return
    print(printable(f"Decided {decision}. It holds from the next refresh on."))
    for each in replaced:
        print(printable(f"It replaces {each}."))


def _undo(store: "JobStore", ids: list[str]) -> None:
    from microclust_core.store.decisions import remove_decisions
    from microclust_core.store.serving.curating import named_decisions

    said = named_decisions(store, ids)
    remove_decisions(store, ids)
    for each in said:
        print(printable(f"Undid {each}. The next refresh gives the method's own answer."))


def _show(rows: list[dict[str, Any]], format: TableOrJson) -> None:
    if format is TableOrJson.json:
        print_json(rows)
    elif not rows:
        print("This job has no decisions.", file=sys.stderr)
    else:
        used = [name for name in rows[0] if any(row[name] for row in rows)]
        rows = [row | {"at": (row.get("at") or "")[:16].replace("T", " ")} for row in rows]
        print_table([{name: row[name] for name in used} for row in rows])


def _login() -> str | None:
    with suppress(OSError, KeyError):
        return getpass.getuser()
    return None
