"""Give a job's result the rankings and the confidence that it stores."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from microclust_core.analysis.rankings import RANKINGS, Rankings
from microclust_core.data.arrays import Counts, Keys
from microclust_core.data.results.rankings import FIRST, PARTS, Listed
from microclust_core.data.results.result import Result
from microclust_core.data.runs.run import Partition
from microclust_core.job.job import Job
from microclust_core.outputs import Declaration
from microclust_core.store.database.sessions import Row, by_partition
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.tables import statement_for, stored_table

_ORDER = ("rank", "score")


def read_rankings(store: JobStore) -> dict[Declaration, dict[Partition, list[Row]]]:
    """What is stored, so that a near tie can stay as it is."""
    return {
        each: by_partition(
            store.read(statement_for(each, "read"), output=each.name, columns=_ORDER)
        )
        for each in store.job.output.tables
        if each.name in RANKINGS
    }


def rankings_of_nodes(
    keys: Keys, at: Partition, stored: Mapping[Declaration, Mapping[Partition, list[Row]]]
) -> Counts | None:
    """For each key, a row with the first ten of each ranking, and their scores in parts."""
    if not stored:
        return None
    found = np.zeros((len(keys), len(RANKINGS), 2, FIRST), np.int32)
    found[:, :, 0] = -1
    for declared, rows in stored.items():
        columns = {name: declared.columns[name] for name in _ORDER}
        table = stored_table(replace(declared, columns=columns), rows.get(at, []), keys)
        kinds = zip(map(type, table["rank"]), map(type, table["score"]), strict=True)
        table = table.take(np.fromiter((each == (int, float) for each in kinds), np.bool_))
        slot, score = table["rank"].astype(np.int64) - 1, table["score"].astype(np.float64)
        sound = (table["node"] >= 0) & (slot >= 0) & (slot < FIRST) & (score * PARTS < 2**31)
        own = found[:, RANKINGS.index(declared.name)]
        ends = table["node"][sound], slot[sound]
        own[:, 0][ends], own[:, 1][ends] = table["other"][sound], np.rint(score[sound] * PARTS)
    return found.reshape(len(keys), len(RANKINGS) * 2 * FIRST).astype(np.int32)


def with_rankings(result: Result, job: Job, stored: Counts | None) -> Result:
    """`stored` is what `rankings_of_nodes` gave. The result has its placements."""
    rankings = Rankings(result)
    result = rankings.with_confidence() if job.output.confidence else result
    kinds = [kind for kind in RANKINGS if any(each.name == kind for each in job.output.tables)]
    earlier = {}
    if stored is not None:
        rows = stored.reshape(len(stored), len(RANKINGS), 2, FIRST)
        earlier = {
            k: Listed(rows[:, at, 0], rows[:, at, 1] / PARTS) for at, k in enumerate(RANKINGS)
        }
    return replace(result, tables=rankings.first(kinds, earlier=earlier) if kinds else {})
