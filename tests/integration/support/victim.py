"""What a process does until a test kills it."""

from microclust_core.refresh import steps
from microclust_core.store.database.connection import connect


def publish(access, job, result):
    with connect(access) as database:
        steps.publish(database, job, result)
