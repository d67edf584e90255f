"""What is wrong with a source, gathered so that `check` can say all of it at once."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.data.runs.run import Partition

logger = logging.getLogger(__name__)

_LOGGED = 20


class Findings:
    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.faults: dict[Partition, list[str]] = defaultdict(list)
        """Those under None stop the whole job."""
        self.grave: list[str] = []
        """The warnings that a run lives with, but that `check` fails on."""

    def warn(self, text: str, partition: Partition = None) -> None:
        self.warnings.append(text if partition is None else f"Partition {partition!r}: {text}")

    def refuse(self, text: str, partition: Partition = None) -> None:
        self.faults[partition].append(text)

    def take(self, other: "Findings", reworded: Callable[[str], str]) -> None:
        """Add those that are new."""
        lists = [(self.warnings, other.warnings), (self.grave, other.grave)]
        for own, new in lists + [(self.faults[at], texts) for at, texts in other.faults.items()]:
            own += [text for text in map(reworded, new) if text not in own]

    @contextmanager
    def catching(self, partition: Partition = None) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.refuse(str(error), partition)

    @property
    def stop_the_job(self) -> bool:
        return None in self.faults

    def announce(self) -> None:
        """Log the warnings, and raise the faults of the whole job."""
        for text in self.warnings[:_LOGGED]:
            logger.warning(text)
        if (more := len(self.warnings) - _LOGGED) > 0:
            logger.warning("`microclust check` lists %s.", counted(more, "more warning"))
        if self.stop_the_job:
            raise InputError("\n".join(self.faults[None]))
