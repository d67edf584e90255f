"""Read known groups: a table of keys and labels, or a group on each line."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from microclust_core.data import column_names as names
from microclust_core.data.errors import InputError
from microclust_core.files.columns.cells import composed, is_list, trimmed
from microclust_core.files.columns.keys import as_text
from microclust_core.files.columns.spelling import look_alikes
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import open_file, read_table
from microclust_core.files.opening.layout import DETECT
from microclust_core.files.records import read_records
from microclust_core.files.sniffing.record_form import line_form

logger = logging.getLogger(__name__)

_LABELS = ("truth", "label", "group", "community", "cluster", "class", "category", "sector")


def read_truth(path: str, column: str | None) -> dict[str, list[str]] | list[list[str]]:
    """A key may have several rows, and so several labels. The `column` "sets" stands for lines."""

    def is_header(cells: Sequence[str]) -> bool:
        usual = (names.first_named(cells, each) is not None for each in (_LABELS, names.KEYS))
        return names.names_given(cells, None, column) if column else any(usual)

    file = open_file(path, DETECT)
    has_sets = column == "sets"
    with suppress(InputError):  # Two cells on every line are a key and its label.
        is_open = column is None and file.format == "csv"
        has_sets |= is_open and bool(line_form(file.content, DETECT, None, is_header))
    if has_sets:
        lines = read_records(file, form="baskets", layout=replace(DETECT, skip_lines=0))
        return list(lines.items.values())
    layout = replace(DETECT, graph_form="edge-list", header=True if column else None)
    table = read_table(file, layout, Wanted("node", is_header))
    at = table.find(column, "--truth-column") if column else names.first_named(table.names, _LABELS)
    others = [each for each in range(len(table.names)) if each != at]
    usual = names.first_named([table.names[each] for each in others], ("member", *names.KEYS))
    if not others or (at is None and len(others) != 2):
        raise table.needs("--truth-column", "needs a column of keys and one of labels")
    key = others.pop(usual or 0)
    at = others[0] if at is None else at
    keys, labels = (
        table.columns[each]
        if is_list(table.columns[each])
        else composed(trimmed(as_text(table, each)))
        for each in (key, at)
    )
    found: dict[str, list[str]] = defaultdict(list)
    for name, label in zip(keys.to_pylist(), labels.to_pylist(), strict=True):
        found[name] += label if isinstance(label, list) else [label]
    texts = {str(label) for own in found.values() for label in own if label}
    if said := look_alikes(sorted(texts)):
        said = said.replace("The keys", "The labels").replace(", or pass --fold-keys", "")
        logger.warning("%s: %s", table.origin, said)
    return dict(found)
