"""Write files so that a reader, or a crash, never meets half of one."""

import os
import secrets
from collections.abc import Callable, Mapping
from pathlib import Path


def write_atomically(writers: Mapping[Path, Callable[[Path], object]]) -> None:
    """Have each writer fill a draft beside its file. No file is replaced until all are whole."""
    drafts = {path: path.with_name(f".{path.name}.{secrets.token_hex(4)}.part") for path in writers}
    try:
        for path, draft in drafts.items():
            writers[path](draft)
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if path.exists():
                draft.chmod(path.stat().st_mode)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        if error.errno and error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
