"""A reader beside a run, who reads as the manual tells careful readers to."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from neo4j.exceptions import DriverError, Neo4jError

REVISION = "MATCH (j:MicroClusterJob) RETURN j.revision"


@contextmanager
def polling(neo4j, read, seen, pause=0.06):
    """For as long as the block lasts, add to `seen` what `read` gives between equal revisions."""
    done = threading.Event()

    def poll():
        while not done.wait(pause):
            with suppress(DriverError, Neo4jError):
                before, found, after = neo4j.value(REVISION), read(neo4j), neo4j.value(REVISION)
                if before == after and before % 2 == 0:
                    seen.append(found)

    with ThreadPoolExecutor() as pool:
        running = pool.submit(poll)
        try:
            yield
        finally:
            done.set()
    running.result()
