"""Results as a notebook shows them."""

from collections.abc import Sequence
from html import escape

from microclust_core.data.results.cluster import Cluster, best_tied, other_side

_CLUSTERS_SHOWN = 10
_MEMBERS_SHOWN = 12


def clusters_html(clusters: Sequence[Cluster], caption: str) -> str:
    """A table of the largest clusters."""
    shown = clusters[:_CLUSTERS_SHOWN]
    titled = any(cluster.title != cluster.name for cluster in shown)
    rows = [
        _row("th", "cluster", *["title"] * titled, "size", "density", "members, best tied first")
    ]
    for cluster in shown:
        members = ", ".join(map(str, best_tied(cluster, _MEMBERS_SHOWN)))
        members += _more(cluster.members, _MEMBERS_SHOWN)
        if cluster.items:
            items = ", ".join(map(str, best_tied(other_side(cluster), _MEMBERS_SHOWN)))
            members += f"; with {items}{_more(cluster.items, _MEMBERS_SHOWN)}"
        figures = cluster.size, f"{cluster.density:.2f}"
        rows.append(_row("td", cluster.id, *[cluster.title] * titled, *figures, members))
    if rest := _more(clusters, _CLUSTERS_SHOWN):
        rows.append(_row("td", *[""] * (3 + titled), rest))
    return framed(f"<p>{escape(caption)}</p><table>{''.join(rows) if clusters else ''}</table>")


def profile_html(cluster: Cluster) -> str:
    rows = [
        _row("td", t.property, t.value, f"{t.count} of {t.known}", f"{t.lift:g}")
        for t in cluster.profile
    ]
    heading = _row("th", "property", "value", "members", "lift")
    return f"<table>{heading}{''.join(rows)}</table>" if rows else ""


def framed(content: str) -> str:
    # Without these classes, Jupyter takes the text between two dollar signs for a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _more(things: Sequence[object], shown: int) -> str:
    return f" … and {len(things) - shown:,} more" if len(things) > shown else ""


def _row(tag: str, *cells: object) -> str:
    opening = f'<{tag} style="text-align: left">'
    return f"<tr>{''.join(f'{opening}{escape(str(cell))}</{tag}>' for cell in cells)}</tr>"
