"""The folders through which a run's tasks hand graphs to each other.

    <storage>/<DAG>/<extract task>/<run>/            the extract
    <storage>/<DAG>/<extract task>/<run>/<attempt>/  a result

Every attempt writes into a new folder and names it in XCom only when it is whole, so no reader
meets a file that is being written.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit

from airflow.sdk import ObjectStoragePath

from microclust_airflow.moved import conf
from microclust_core.data.errors import InputError, StaleError, StoreError, may_pass

_RUN_FOLDER = re.compile(r"\d{8}T\d{6}Z-[0-9a-f]{6}")
_LONGEST_RUN = timedelta(days=2)


def refuse_credentials(storage: str) -> None:
    """The address is shown in the UI and kept in XCom."""
    if re.match(r"[^/]*//[^/]*:.*@", storage) or urlsplit(storage).query:
        raise InputError(
            "The storage URL must hold no credentials or options. Put them in an Airflow "
            "connection, and name that, as in s3://aws_default@bucket/microclust."
        )


def storage_root(storage: str | None) -> ObjectStoragePath:
    storage = storage or conf.get("microclust", "storage", fallback="")
    if not storage:
        home = os.path.expandvars(os.environ.get("AIRFLOW_HOME", "~/airflow"))
        storage = str(Path(home, "microclust").expanduser().absolute())
    refuse_credentials(storage)
    local = storage.removeprefix("file://")
    if "://" not in local:
        if not Path(local).is_absolute():
            raise InputError(f"The storage folder must be an absolute path, not {storage!r}.")
        storage = f"file://{local}"
    return folder_at(storage)


def folder_at(url: str) -> ObjectStoragePath:
    try:
        folder = ObjectStoragePath(url)
        folder.fs  # noqa: B018 (this is what looks up the provider)
    except (ImportError, ValueError) as error:
        raise InputError(
            f"Cannot use the storage {url}: {error}. Install the Airflow provider for it, "
            "such as apache-airflow-providers-amazon[s3fs]."
        ) from None
    return folder


@contextmanager
def writing(folder: ObjectStoragePath) -> Iterator[ObjectStoragePath]:
    """Make a new folder, and tell a storage that is set up wrongly from a passing fault."""
    try:
        # Object stores need no folders, and s3fs would create a mistyped bucket.
        if folder.protocol in ("file", "local", "sftp"):
            folder.mkdir(parents=True, exist_ok=True)
        yield folder
    except OSError as error:
        raise (StoreError if may_pass(error, str(folder)) else InputError)(
            f"Cannot write to {folder}: {error}. Set [microclust] storage, or the argument "
            "storage, to a folder or bucket that exists, has room, and that every worker may "
            "write to."
        ) from None


@contextmanager
def reading(url: str) -> Iterator[ObjectStoragePath]:
    try:
        yield folder_at(url)
    except OSError as error:
        kind = StoreError if may_pass(error, url) else InputError
        raise kind(f"Cannot read {url}: {error}. Give every worker access.") from None
    except StaleError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        raise StaleError(
            f"The files of this run are not in {url}. If they were cleaned up, clear the extract "
            "task with all that follows it. If tasks run on different machines, set [microclust] "
            "storage to a folder or bucket that they share."
        ) from None


def remove_runs(own: ObjectStoragePath, *, published: bool, keep_own: bool) -> int:
    """Remove the folders of runs that cannot go on, and count them.

    A run that began before a published one is stale. Any other may still be at work.
    """
    cutoff = _began(own.name)
    if not published:
        cutoff = min(cutoff, f"{datetime.now(UTC) - _LONGEST_RUN:%Y%m%dT%H%M%SZ}")
    files, removed = own.fs, 0
    files.invalidate_cache()
    with suppress(FileNotFoundError):
        for path in files.ls(own.parent.path, detail=False):
            name = path.rstrip("/").rpartition("/")[2]
            unwanted = not keep_own if name == own.name else _began(name) <= cutoff
            if unwanted and _RUN_FOLDER.fullmatch(name):
                with suppress(FileNotFoundError):
                    files.rm(path, recursive=True)
                    removed += 1
    return removed


def _began(run_id: str) -> str:
    return run_id.partition("-")[0]
