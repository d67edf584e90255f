"""Expected failures. Each message names the cause and the remedy."""


class MicroclustError(Exception):
    """The root of every error that microclust raises on purpose."""


class InputError(MicroclustError, ValueError):
    """A graph, file, job or setting cannot be used as given."""


class LimitError(MicroclustError):
    """A run was refused because it passed a limit on polished edges, cliques or search effort."""
