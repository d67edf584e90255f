"""The options of every command that reads a file.

@reads_files
def command(path: str, source: Source = None, *, layout: Layout) -> None: ...
"""

import functools
import inspect
import re
from collections.abc import Callable
from typing import Annotated, Any

import typer

from microclust_core.files.opening.layout import (
    DEFAULT_DOCUMENT_LINE_BYTES,
    DEFAULT_LINE_BYTES,
    DEFAULT_MAX_BYTES,
    Layout,
)

_Command = Callable[..., None]

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


def _byte_count(size: str | int) -> int:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt]?)b?", str(size).lower())
    if not match:
        raise typer.BadParameter(f"{size!r} is not a size, such as 500MB or 4GB.")
    return int(float(match[1]) * _UNITS[match[2]])


def _option(*names: str, help: str, **details: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Reading files", **details)


Source = Annotated[
    str | None,
    _option(
        metavar="COLUMN",
        help="Where edges start: a column's name or number from 1, or several with commas.",
    ),
]
Target = Annotated[str | None, _option(metavar="COLUMN", help="Where edges end.")]
Weight = Annotated[str | None, _option(metavar="COLUMN", help="The column of the weights.")]
MinWeight = Annotated[
    float | None, _option(metavar="NUMBER", help="Keep only edges of at least this weight.")
]
InputFormat = Annotated[
    str | None,
    _option(
        metavar="FORMAT",
        help="csv (any delimited text), json, jsonl, parquet, xlsx, graphml, gexf, gml, pajek, "
        "lgl, mtx or npy.",
        show_default="detected",
    ),
]
GraphForm = Annotated[
    str | None,
    _option(
        metavar="FORM",
        help="What rows of cells stand for: edge-list, adjacency-list or matrix.",
        show_default="detected",
    ),
]
NodeKey = Annotated[
    str | None,
    _option(
        metavar="ATTRIBUTE",
        help="What the vertices go by in a file that lists its nodes, such as id or label.",
        show_default="detected",
    ),
]
Encoding = Annotated[
    str | None,
    _option(metavar="NAME", help="Such as cp1252 or shift-jis.", show_default="detected"),
]
Delimiter = Annotated[
    str | None,
    _option(metavar="CHARACTER", help="One character, tab or space.", show_default="detected"),
]
Header = Annotated[
    bool | None,
    _option(
        "--header/--no-header",
        help="Whether the first row names the columns.",
        show_default="detected",
    ),
]
SkipLines = Annotated[
    int | None,
    _option(min=0, metavar="N", help="Lines above the table.", show_default="detected"),
]
Sheet = Annotated[str | None, _option(metavar="NAME", help="The sheet of a workbook.")]
MaxBytes = Annotated[
    int,
    _option(
        parser=_byte_count,
        metavar="SIZE",
        help="Refuse input that is larger than this once unpacked.",
        show_default=f"{DEFAULT_MAX_BYTES // 10**9}GB",
    ),
]
MaxLineBytes = Annotated[
    int | None,
    _option(
        parser=_byte_count,
        metavar="SIZE",
        help="Refuse input with a line that is longer than this.",
        show_default=f"{DEFAULT_LINE_BYTES // 10**6}MB, "
        f"or {DEFAULT_DOCUMENT_LINE_BYTES // 10**6}MB in JSON and XML",
    ),
]
Comments = Annotated[
    bool | None,
    _option(
        "--comments/--no-comments",
        help="Whether a line that starts with # or % is a comment.",
        show_default="detected",
    ),
]
SkipIncomplete = Annotated[
    bool, _option("--skip-incomplete", help="Leave out rows that lack a key, with a warning.")
]
FoldKeys = Annotated[
    bool,
    _option("--fold-keys", help='Take keys such as Ash, ASH and "Ash", or 2 and 2.0, for one.'),
]
Parts = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PART]...", help="Further parts of the same table.", show_default=False
    ),
]


def _layout(
    *,
    input_format: InputFormat = None,
    graph_form: GraphForm = None,
    node_key: NodeKey = None,
    encoding: Encoding = None,
    delimiter: Delimiter = None,
    header: Header = None,
    skip_lines: SkipLines = None,
    comments: Comments = None,
    sheet: Sheet = None,
    skip_incomplete: SkipIncomplete = False,
    fold_keys: FoldKeys = False,
    max_bytes: MaxBytes = DEFAULT_MAX_BYTES,
    max_line_bytes: MaxLineBytes = None,
) -> Layout:
    options = dict(locals())
    return Layout(format=options.pop("input_format"), **options)


def option_group(name: str, build: Callable[..., Any]) -> Callable[[_Command], _Command]:
    """Give a command the options of `build`, whose result it gets as its parameter `name`.

    Typer has no option groups of its own: it reads a command's options from its signature.
    """
    added = inspect.signature(build).parameters

    def decorate(command: _Command) -> _Command:
        own = [p for p in inspect.signature(command).parameters.values() if p.name != name]
        parameters = [*own, *added.values()]

        @functools.wraps(command)
        def with_group(**options: Any) -> None:
            built = build(**{each: options.pop(each) for each in added})
            command(**options, **{name: built})

        with_group.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_group.__annotations__ = {p.name: p.annotation for p in parameters}
        return with_group

    return decorate


reads_files = option_group("layout", _layout)
