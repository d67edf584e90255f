"""Expected failures. Each message names the cause and the remedy."""

import errno
import re
from collections.abc import Iterable
from difflib import get_close_matches

from microclust_core.data.redaction import redacted


class MicroclustError(Exception):
    """The root of every error that microclust raises on purpose. None shows the login in a URL."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(redacted(each) if isinstance(each, str) else each for each in args))


class InputError(MicroclustError, ValueError):
    """A graph, file, job or setting cannot be used as given."""


class LimitError(MicroclustError):
    """A run was refused because it passed a limit on polished edges, cliques or search effort."""


class CheckError(MicroclustError):
    """A refresh was refused because its result looks like an accident. Nothing was published."""


class SchedulerError(MicroclustError):
    """The Dask cluster could not be reached or lost its workers. A later try may succeed."""


class StoreError(MicroclustError):
    """Neo4j or a storage could not be reached or do the work. A later try may succeed."""


class ConflictError(StoreError):
    """Another run of the same job is publishing."""


class StaleError(MicroclustError):
    """The job has published or changed since this run read its source. Only a new run can help."""


def may_pass(error: BaseException, place: str) -> bool:
    """Whether a later try at a folder or URL may succeed.

    An object store also denies access for passing reasons, such as a token that has expired.
    """
    if not isinstance(error, OSError) or isinstance(error, FileNotFoundError):
        return False
    if re.match(r"(?!file:|local:)\w+://", place):
        return not re.search(r"(?i)no.?such.?bucket|not found|not exist", str(error))
    return error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EEXIST, errno.ENOTDIR)


def did_you_mean(given: object, known: Iterable[object], otherwise: str = "") -> str:
    """A sentence with a space before it, or nothing."""
    by_case = {str(other).casefold(): other for other in known if other != given}
    near = get_close_matches(str(given).casefold(), by_case, n=1)
    return f" Did you mean {by_case[near[0]]!r}?" if near else otherwise and f" {otherwise}"
