"""The flags that name known groups to judge by."""

from pathlib import Path
from typing import Annotated, Any

import typer

from microclust_core.data.errors import InputError

Truth = Annotated[
    str | None,
    typer.Option(metavar="PROPERTY|FILE", help="Known groups: a property, or a file of labels."),
]
TruthColumn = Annotated[
    str | None,
    typer.Option(metavar="COLUMN", help="The file's labels, or `sets` if each line is a group."),
]


def truth_in_file(given: str | None, column: str | None) -> Any:
    """None if no file is named, but perhaps a property."""
    if given is not None and Path(given).is_file():
        from microclust_core.files.truth import read_truth

        return read_truth(given, column)
    if given and (
        "/" in given or Path(given).suffix in (".csv", ".tsv", ".txt", ".xlsx", ".parquet")
    ):
        raise InputError(f"There is no file {given}. Check the path after --truth.")
    if column:
        raise InputError("--truth-column needs a file after --truth.")
    return None
