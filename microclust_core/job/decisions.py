"""The `decisions` of a job file, which is where a team can review them."""

from typing import Annotated, Self

from pydantic import BeforeValidator, StrictInt, StrictStr, model_validator

from microclust_core.data.errors import InputError
from microclust_core.data.results.decisions import FEWEST_KEYS, Decision, decision_of
from microclust_core.job.sections import Name, Section, listed, or_refused

_Key = Annotated[StrictStr | StrictInt, or_refused("text in quotes, or a whole number")]
_Keys = Annotated[tuple[_Key, ...], BeforeValidator(listed)]


class ListedDecision(Section):
    together: _Keys | None = None
    """The keys of nodes that must share a cluster."""
    apart: _Keys | None = None
    """The keys of nodes of which no two may share a cluster."""
    exclude: _Keys | None = None
    """The keys of nodes that get no cluster, no place and no peers."""
    freeze: _Keys | None = None
    """The keys of all members of a cluster that must stay as it is."""
    title: Name | None = None
    """A title, for the cluster that `members` or `cluster` names."""
    cluster: Name | None = None
    """The id of the cluster that is titled or frozen."""
    members: _Keys | None = None
    """The keys of the titled cluster's members. Unlike an id, they work in any database."""
    partition: _Key | None = None
    """The tenant that the decision is for. By default it counts wherever its keys are."""
    by: Name | None = None
    """Who decided."""
    reason: Name | None = None
    """Why."""

    @property
    def decision(self) -> Decision:
        (kind,) = self._kinds()
        keys = self.members if kind == "title" else getattr(self, kind)
        more = self.model_dump(include={"cluster", "title", "partition", "by", "reason"})
        return decision_of(kind, keys or (), **more, listed=True)

    def _kinds(self) -> list[str]:
        return [kind for kind in FEWEST_KEYS if getattr(self, kind) is not None]

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if len(kinds := self._kinds()) != 1:
            raise ValueError(f"needs exactly one of {', '.join(FEWEST_KEYS)} in each entry")
        if (self.members and kinds != ["title"]) or (
            self.cluster and not (self.title or self.freeze)
        ):
            raise ValueError("takes members only with title, and cluster only with title or freeze")
        try:
            _ = self.decision
        except InputError as error:
            raise ValueError(f"has an entry that cannot be used: {error}") from None
        return self
