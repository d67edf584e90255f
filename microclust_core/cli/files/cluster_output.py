"""Where the results of `microclust cluster` go."""

import logging
import os
import shutil
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from microclust_core.cli.files.cluster_table import place_lines, summary_lines, table_lines
from microclust_core.cli.signals import nothing_to_clean_up
from microclust_core.data.errors import InputError
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.files.writing.folder import result_paths, write_results
from microclust_core.files.writing.sheets import SHEETS, documents, sheet_names
from microclust_core.files.writing.text import csv_lines, json_lines

_log = logging.getLogger(__name__)

_GLANCE = 10


@dataclass(frozen=True)
class Delivery:
    format: str
    folder: Path | None
    top: int | None
    described: bool = False
    ranked: bool = False

    @property
    def file_format(self) -> str:
        return "csv" if self.format == "table" else self.format

    def check(self, inputs: Iterable[str]) -> None:
        """Refuse now what would otherwise fail, or do harm, after the work is done."""
        if self.top is not None and self.format != "table":
            raise InputError(f"--top shortens only the table. Leave it out with {self.format}.")
        if self.ranked and (self.folder is None or self.format in ("graphml", "gexf")):
            raise InputError("--peers writes tables. Add --out DIR, with a format for tables.")
        if self.folder is None:
            if self.format not in ("table", "jsonl", "csv"):
                raise InputError(f"--format {self.format} is written to files. Add --out DIR.")
            return
        nearest = next(p for p in (self.folder, *self.folder.parents) if os.path.lexists(p))
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(f"{nearest} is not a writable folder. Choose another --out.")
        read = {os.path.realpath(name) for name in inputs}
        sheets = sheet_names(described=self.described, ranked=self.ranked)
        for path in result_paths(self.folder, self.file_format, sheets):
            if os.path.realpath(path) in read or path.is_dir():
                raise InputError(f"The results would replace {path}. Choose another --out.")

    def deliver(self, result: Result, read: str) -> None:
        """Write the files, then the results, then a summary that opens with what was `read`."""
        notes = [read, *summary_lines(result)]
        if self.folder is not None or result.method.settings.levels:
            notes += place_lines(result)
        if self.folder is None and result.levels[2:]:
            notes.append("--out DIR writes the groups, and each vertex's at every level.")
        if self.folder is not None:
            paths = write_results(result, self.folder, self.file_format)
            notes.append(f"Wrote {', '.join(path.name for path in paths)} to {self.folder}.")
        # The text is whole before any of it is written, so that a stop leaves none.
        with nothing_to_clean_up():
            text = "".join(self._lines(result, notes)).encode()
        if _print_all(text):
            _log.info("\n".join(notes))

    def _lines(self, result: Result, notes: list[str]) -> Iterable[str]:
        if self.format == "table":
            terminal = sys.stdout.isatty()
            top = _GLANCE if self.top is None and (terminal or self.folder) else self.top or None
            if top and top < len(result.span(CLUSTER)):
                notes.append(f"The table shows the largest {top}; --top 0 shows all.")
            return table_lines(result, top, shutil.get_terminal_size()[0] if terminal else None)
        if self.folder is not None:
            return ()
        if self.format == "csv":
            return csv_lines(SHEETS["memberships"](result))
        return json_lines(documents(result))


def _print_all(text: bytes) -> bool:
    """Say whether the reader took it all. One that has seen enough, like `head`, is no error."""
    try:
        rest = memoryview(text)
        while rest:
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return False
    return True
