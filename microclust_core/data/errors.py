"""Expected failures. Each message names the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class MicroclustError(Exception):
    """The root of every error that microclust raises on purpose."""


class InputError(MicroclustError, ValueError):
    """A graph, file, job or setting cannot be used as given."""


class LimitError(MicroclustError):
    """A run was refused because it passed a limit on polished edges, cliques or search effort."""


class CheckError(MicroclustError):
    """A refresh was refused because its result looks like an accident. Nothing was published."""


class SchedulerError(MicroclustError):
    """The Dask cluster could not be reached or lost its workers. A later try may succeed."""


class StoreError(MicroclustError):
    """Neo4j could not be reached or could not do the work. A later try may succeed."""


class ConflictError(StoreError):
    """Another run of the same job is publishing."""


class StaleError(MicroclustError):
    """The job has published or changed since this run read its source. Only a new run can help."""


def did_you_mean(given: object, known: Iterable[object], otherwise: str = "") -> str:
    """A sentence with a space before it, or nothing."""
    by_case = {str(other).casefold(): other for other in known if other != given}
    near = get_close_matches(str(given).casefold(), by_case, n=1)
    return f" Did you mean {by_case[near[0]]!r}?" if near else otherwise and f" {otherwise}"
