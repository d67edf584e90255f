"""Force the pair search one way. Left to its costs, it takes bit sets for most small inputs."""

from contextlib import contextmanager

import pytest

from microclust_core.engine.similarity import planning

WAYS = {
    "lists": planning.COSTS._replace(filled_member=10**6, both_ways=0),
    "bits": planning.COSTS._replace(list=10**6, holder=10**6, both_ways=0),
}


@contextmanager
def searching_by(way):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planning, "COSTS", planning.COSTS if way == "cost" else WAYS[way])
        yield
