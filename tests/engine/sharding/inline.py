"""Stands in for a Dask cluster: each task runs at once, on copies, and its size is noted."""

import pickle
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Rows
from microclust_core.engine.sharding.shards import Shard

ADDRESS = "inline"


class Done(NamedTuple):
    pickled: bytes


class InlineTasks:
    def __init__(self, _address=None):
        self.most_items = 0
        """Of the shards and picked rows that any one task took."""
        self.most_fetched = 0
        """Of those that came to the client at one time."""

    def submit(self, work, *arguments, home=None):
        work, plain = pickle.loads(pickle.dumps((work, arguments)))
        try:
            values = list(map(_value, plain))
            self.most_items = max(self.most_items, _items(values))
            return Done(pickle.dumps(work(*values)))
        except Exception as error:  # As on Dask, whoever asks for the result gets it.
            return Done(pickle.dumps(error))

    def sent(self, value):
        return Done(pickle.dumps(value))

    def computed(self, parts):
        return list(map(self.sent, parts))

    def result(self, held):
        return self.results([held])[0]

    def results(self, held):
        values = list(map(_value, held))
        self.most_fetched = max(self.most_fetched, _items(values))
        return values

    def in_turn(self, held):
        return map(self.result, held)

    def thread_count(self):
        return 4

    def thread_memory(self):
        return None

    def close(self):
        pass


def _value(argument):
    if type(argument) is list:
        return list(map(_value, argument))
    value = pickle.loads(argument.pickled) if isinstance(argument, Done) else argument
    if isinstance(value, Exception):
        raise value
    return value


def _items(value):
    if isinstance(value, Rows):
        return len(value.items)
    if isinstance(value, Shard) or hasattr(value, "rows") or type(value) is list:
        return sum(_items(each) for each in value if not isinstance(each, np.ndarray))
    return 0
