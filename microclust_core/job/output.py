"""The `output` of a job: the names that it writes under, with a key for each declared table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from microclust_core.job.sections import Name, Section, or_refused
from microclust_core.outputs import DECLARED, Declaration

BOOKKEEPING_LABELS = tuple(
    f"MicroCluster{part}"
    for part in (
        *("Job", "Run", "Change", "Decision"),
        *("Staged", "Away", "Dissolved", "Retired", "Digest", "Lane"),
    )
)
GROUP_LABEL = "MicroClusterGroup"
OWN_LABELS = (*BOOKKEEPING_LABELS, GROUP_LABEL)


class OutputNames(Section):
    declared: ClassVar[Sequence[Declaration]] = ()

    cluster_label: Name = "MicroCluster"
    """The label of the cluster nodes. To change it after a run, `drop` the job first."""
    membership_type: Name = "IN_CLUSTER"
    """The type that leads from a member to its cluster. To change it, `drop` the job first."""
    confidence: Annotated[bool, Field(strict=True)] = False
    """Store a confidence on each membership and each place."""

    def name_of(self, declared: Declaration) -> str | None:
        return getattr(self, declared.key) or None

    @property
    def tables(self) -> list[Declaration]:
        """Those that have a name."""
        return list(filter(self.name_of, self.declared))

    @property
    def types(self) -> tuple[str, ...]:
        """Those that touch source nodes. PART_OF joins only the job's own, so users may have it."""
        names = (self.name_of(each) for each in self.declared if each.is_relationship)
        return (self.membership_type, *filter(None, names))

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        if len(set(self.types)) < len(self.types):
            raise ValueError("needs two different relationship types")
        if self.cluster_label in BOOKKEEPING_LABELS:
            raise ValueError(f"cannot use {self.cluster_label}, a label of microclust's own")
        return self


def _name_or_none(given: Any) -> Any:
    if given is True:
        raise ValueError("must be the name to write under, not true")
    return None if given is False else given


_ON = Annotated[Name | Literal[False], or_refused("a type's name, or false for none")]
_OFF = Annotated[Name | None, BeforeValidator(_name_or_none)]


def section_for(declared: Sequence[Declaration]) -> type[OutputNames]:
    keys: Any = {e.key: (_ON, e.usual_name) if e.by_default else (_OFF, None) for e in declared}
    section = create_model("Output", __base__=OutputNames, __module__=__name__, **keys)
    section.declared = declared
    return section


if TYPE_CHECKING:
    Output = OutputNames
else:
    Output = section_for(DECLARED)
