"""Put the data, the styles and the scripts into one HTML document."""

import base64
import hashlib
import os
import posixpath
import re
from collections.abc import Iterable, Mapping
from functools import cache
from html import escape
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Any

from microclust_core.data.errors import InputError
from microclust_core.files.writing.atomic import write_atomically

if TYPE_CHECKING:
    from microclust_core.data.results.result import Result
    from microclust_core.store.serving.published import Provenance

_ASSETS = Path(__file__).with_name("assets")
_STYLES = ("theme.css", "frame.css", "content.css", "drawings.css")
_IMPORT = re.compile(r'^import \{[^}]*\} from "(\.[\w./]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def render(
    result: "Result", provenance: "Provenance | str", names: Mapping[Any, str] | None = None
) -> str:
    """The explorer. Its content security policy lets it load nothing and contact nobody.

    The result has its placements. If it was never published, a title stands for its provenance.
    `names` may have keys that the graph lacks, which the search then finds as having no edge.
    """
    from microclust_core.explorer.cypher import provenance_of_file
    from microclust_core.explorer.packing import pack

    known = provenance_of_file(result, provenance) if isinstance(provenance, str) else provenance
    body = Template(_asset("explorer.html")).substitute(pack(result, known, names)._asdict())
    return _document(known.title, body, "main.js")


def check_destination(path: Path, flag: str, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse now what would otherwise fail, or do harm, after the work is done."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, as in {flag} {path / 'clusters.html'}.")
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise InputError(f"The page would replace its input, {path}. Choose another {flag}.")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{flag} takes a file name that ends in .html, not {str(path)!r}.")
    nearest = next(folder for folder in path.absolute().parents if os.path.lexists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} is not a writable folder. Choose another {flag}.")


def write_page(
    path: Path,
    result: "Result",
    provenance: "Provenance | str",
    names: Mapping[Any, str] | None = None,
) -> str:
    return write_text(path, render(result, provenance, names))


def write_text(path: Path, page: str) -> str:
    """Write a page whole or not at all, and return its address for a browser."""
    # The title may be a file's name, which need not be valid Unicode.
    content = page.encode(errors="replace")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically({path: lambda draft: draft.write_bytes(content)})
    return path.resolve().as_uri()


def render_message(title: str, message: str, links: Iterable[tuple[str, str]] = ()) -> str:
    """A page that stands in for the explorer. Each link is its text and its address."""
    return render_static(title, _message(title, message, links))


def render_static(title: str, body: str) -> str:
    """A page in the explorer's style, around markup that is ready."""
    return _document(title, body, "message.js")


def render_waiting() -> str:
    """A page that says the explorer is on its way, and loads its own address again."""
    title = "Reading the clusters"
    message = "The first visit after a run reads the whole graph. The page then opens by itself."
    return _document(title, _message(title, message, ()), "waiting.js")


def _message(title: str, message: str, links: Iterable[tuple[str, str]]) -> str:
    return Template(_asset("message.html")).substitute(
        title=escape(title),
        message=escape(message),
        links="".join(f'<p><a href="{escape(to)}">{escape(text)}</a></p>' for text, to in links),
    )


def _document(title: str, body: str, entry: str) -> str:
    script = _joined_modules(entry)
    return Template(_asset("document.html")).substitute(
        title=escape(title),
        style="".join(_asset(f"styles/{name}") for name in _STYLES),
        body=body,
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


@cache
def _joined_modules(entry: str) -> str:
    """A module after all that it imports, in one scope. So top-level names must be unique."""
    ordered: dict[str, str] = {}

    def add(name: str) -> None:
        text = _asset(name)
        for relative in _IMPORT.findall(text):
            needed = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative))
            if needed not in ordered:
                add(needed)
        ordered[name] = _EXPORT.sub("", _IMPORT.sub("", text))

    add(entry)
    return "\n".join(ordered.values())


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
