"""Try again while a fault may pass."""

import logging
import random
import time
from collections.abc import Callable
from typing import TypeAlias, TypeVar

from neo4j import exceptions

from microclust_core.store.database.faults import first_line, passes

logger = logging.getLogger(__name__)

T = TypeVar("T")
Fault: TypeAlias = exceptions.Neo4jError | exceptions.DriverError

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0


def patiently(attempt: Callable[[], T], patience: Callable[[Fault], float]) -> T:
    """`patience` gives the seconds, from the first fault, after which one of a kind is raised."""
    since, pause = None, _FIRST_PAUSE
    while True:
        try:
            return attempt()
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            since = since or time.monotonic()
            if not (passes(error) and time.monotonic() < since + patience(error)):
                raise
            logger.info("Trying again after: %s", first_line(error))
        time.sleep(pause * random.uniform(1, 2))
        pause = min(pause * 2, _LONGEST_PAUSE)
