"""Two results side by side, as a page."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

from microclust_core.explorer.page import render_static, write_text

CHANGE_WORDS = {
    "born": "began",
    "dissolved": "ended",
    "split": "split off",
    "merged": "merged",
    "changed": "have other members",
}
_COLUMNS = {"title": "Cluster", "before": "Id in A", "after": "Id in B", "size": "Size in B"}
_COLUMNS |= {"joined": "Joined", "left": "Left", "related": "From or into"}
_Rows = Sequence[Mapping[str, Any]]


def write_comparison(
    path: Path, names: tuple[str, str], figures: _Rows, counts: Mapping[str, int], changes: _Rows
) -> str:
    """Return its address for a browser."""
    title = f"From {names[0]} to {names[1]}"
    tiles = (
        f"<div><dt>{e.capitalize()}</dt><dd>{count:,}</dd></div>" for e, count in counts.items()
    )
    parts = [
        f'<div class="heading"><p class="kicker">Comparison</p><h1>{escape(title)}</h1>',
        f'<p class="lead">A is {escape(names[0])}, and B is {escape(names[1])}.</p></div>',
        f'<dl class="figures">{"".join(tiles)}</dl>',
        _card("Figures", {name: name[0].upper() + name[1:] for name in figures[0]}, figures),
    ]
    for kind, word in CHANGE_WORDS.items():
        if rows := [row for row in changes if row["change"] == kind]:
            parts.append(_card(f"Clusters that {word}", _COLUMNS, rows))
    body = f'<main class="stack comparison">{"".join(parts)}</main>'
    return write_text(path, render_static(title, body))


def _card(title: str, columns: Mapping[str, str], rows: _Rows) -> str:
    used = [name for name in columns if any(row[name] for row in rows)]
    numeric = {name for name in used if any(isinstance(row[name], int | float) for row in rows)}

    def line(tag: str, texts: Mapping[str, Any]) -> str:
        kinds = {name: "numeric" if name in numeric else f"of-{name}" for name in used}
        cells = (f'<{tag} class="{escape(kinds[e])}">{_cell(texts[e])}</{tag}>' for e in used)
        return f"<tr>{''.join(cells)}</tr>"

    head, body = line("th", columns), "".join(line("td", row) for row in rows)
    table = f'<div class="table"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    return f'<section class="card" aria-label="{title}"><h2>{title}</h2>{table}</section>'


def _cell(value: Any) -> str:
    if isinstance(value, tuple):
        return " · ".join(map(_cell, map(str, value)))
    if isinstance(value, int | float):
        return f"{value:z,.3f}".removesuffix(".000")
    return "" if value is None else f"<bdi>{escape(value)}</bdi>"
