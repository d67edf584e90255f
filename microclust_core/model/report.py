"""What a run did to a job's output, or would do."""

from dataclasses import dataclass

from microclust_core.model.plan import Change
from microclust_core.model.run import Run


@dataclass(frozen=True)
class Report:
    run: Run
    previous: Run | None
    """The run that was current when the plan was made."""
    changes: list[Change]
    bookmarks: tuple[str, ...] = ()
