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
    apart: _Keys | None = None
    exclude: _Keys | None = None
    freeze: _Keys | None = None
    title: Name | None = None
    cluster: Name | None = None
    members: _Keys | None = None
    partition: _Key | None = None
    by: Name | None = None
    reason: Name | None = None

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
