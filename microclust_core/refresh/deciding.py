"""The decisions that a run honours, and what it has to say of the others."""

from collections import defaultdict
from collections.abc import Sequence

from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.decisions import Decision, consistent, some_of
from microclust_core.data.results.rules import vertices_of
from microclust_core.data.runs.run import Partition, Run, with_notices
from microclust_core.store.decisions import read_decisions, refuse_contradictions, with_the_list
from microclust_core.store.jobs import JobStore


class RunDecisions:
    """They are read once, before the source. One that is made later waits for the next run."""

    def __init__(self, store: JobStore, run: Run) -> None:
        stored = read_decisions(store.read)
        every = with_the_list(stored.decisions, store.job.listed, run.started_at)
        old = [each for each in every if each.id in stored.handles]
        remedy = f"Take it out of the job's file, or: microclust curate {store.job.name} undo ID"
        refuse_contradictions(old, every[len(old) :], remedy)
        kept, refused = consistent(every)
        self.notices = [
            *stored.faults.values(),
            *(f"{e} It is set aside." for e in refused.values()),
        ]
        self._own: dict[str | None, list[Decision]] = defaultdict(list)
        for each in kept:
            is_own = store.job.source.partition_by and each.partition is not None
            self._own[str(each.partition) if is_own else None].append(each)

    def of(self, partition: Partition) -> tuple[Decision, ...]:
        own = () if partition is None else self._own.get(str(partition), ())
        return (*self._own.get(None, ()), *own)


def decisions_for(
    run: Run, decisions: Sequence[Decision], graph: GraphData
) -> tuple[Run, list[Decision]]:
    """Those that concern this partition. The run's record names each node that has gone."""
    kept, notices = [], []
    for each in decisions:
        gone = [key for key in each.keys if next(vertices_of(graph, [key]), None) is None]
        is_for_any = run.partition is not None and each.partition is None
        if not (is_for_any and each.keys and len(gone) == len(each.keys)):
            kept.append(each)
            if gone and each.kind != "title":
                notices.append(
                    f"The decision {each} names {some_of(gone)}, which the source lacks. "
                    "It is kept, and holds for its other nodes."
                )
    return with_notices(run, notices), kept
