"""A job: which part of a Neo4j graph to cluster, and how to publish the result."""

import hashlib
import json
from dataclasses import fields
from datetime import date
from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from microclust_core.model.errors import InputError
from microclust_core.model.settings import Settings

BOOKKEEPING_LABELS = tuple(
    f"MicroCluster{part}"
    for part in ("Job", "Run", "Change", "Staged", "Away", "Dissolved", "Retired")
)

_SIMILARITY = ("measure", "threshold", "min_common", "max_edges", "max_steps")
_FREQUENCIES = ("min_frequency", "max_frequency")
_CREDENTIALS = ("uri", "url", "user", "username", "password", "auth", "connection", "neo4j")


def _not_blank(name: str) -> str:
    if not name.strip() or "\0" in name:
        raise ValueError("must not be blank")
    return name


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _not_none_of(names: tuple[str, ...]) -> tuple[str, ...]:
    if not names:
        raise ValueError("must not be an empty list")
    return tuple(dict.fromkeys(names))


def _number_or_date(value: Any) -> Any:
    if isinstance(value, str):
        try:
            return date.fromisoformat(value)
        except ValueError:
            pass
    if value is not None and type(value) not in (int, float, date):
        raise ValueError(f"must be a number or a date such as 2025-01-31, not {value!r}")
    return value


def _refuse_unknown(given: Any, known: list[str]) -> None:
    for key in given if isinstance(given, dict) else ():
        if key in known:
            continue
        if str(key).lower() in _CREDENTIALS:
            raise ValueError(
                f"has the key {key!r}, but a job holds no address or credentials. Set NEO4J_URI, "
                "NEO4J_USERNAME and NEO4J_PASSWORD, or an Airflow connection"
            )
        near = get_close_matches(str(key).lower(), known, n=1)
        hint = f"Did you mean {near[0]!r}?" if near else f"It takes {', '.join(known)}"
        raise ValueError(f"has the unknown key {key!r}. {hint}")


def _check_settings(keywords: dict[str, Any]) -> None:
    try:
        Settings(**keywords)
    except InputError as error:
        raise ValueError(f"cannot be used: {error}") from None


Name = Annotated[str, AfterValidator(_not_blank)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_listed), AfterValidator(_not_none_of)]
Bound = Annotated[int | float | date | None, BeforeValidator(_number_or_date)]
Count = Annotated[int, Field(ge=1, strict=True)]
Share = Annotated[float, Field(gt=0, le=1, strict=True)]
Seconds = Annotated[float, Field(gt=0, le=86_400, strict=True)]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        """Refuse unknown keys, and take a key with no value as absent."""
        _refuse_unknown(given, list(cls.model_fields))
        if isinstance(given, dict):
            return {key: value for key, value in given.items() if value is not None}
        return given


class Range(_Section):
    """The values of a relationship property that count. Both ends are included."""

    min: Bound = None
    max: Bound = None
    last_days: Count | None = None

    @property
    def holds_dates(self) -> bool:
        return bool(self.last_days) or isinstance(self.min, date) or isinstance(self.max, date)

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        ends: list[Any] = [end for end in (self.min, self.max) if end is not None]
        if not ends and not self.last_days:
            raise ValueError("needs min, max or last_days")
        if self.holds_dates and not all(isinstance(end, date) for end in ends):
            raise ValueError("mixes a number with a date")
        if ends != sorted(ends):
            raise ValueError("has a min above its max")
        return self


class Records(_Section):
    """Each node is a set of items, and an edge joins two nodes whose sets are similar."""

    relationships: Names | None = None
    label: Name | None = None
    key: Name | None = None
    property: Name | None = None
    similarity: dict[str, Any] = Field(default_factory=dict)

    @field_validator("similarity")
    @classmethod
    def _are_keywords(cls, keywords: dict[str, Any]) -> dict[str, Any]:
        _refuse_unknown(keywords, [*_SIMILARITY, *_FREQUENCIES])
        _check_settings({name: keywords[name] for name in _SIMILARITY if name in keywords})
        return keywords

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if bool(self.relationships) == bool(self.property):
            raise ValueError("needs either relationships or property, to say where the items are")
        if self.property and (self.label or self.key):
            raise ValueError("takes label and key only with relationships")
        return self


class Source(_Section):
    label: Names
    key: Name
    display: Name | None = None
    relationships: Names | None = None
    query: Name | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    records: Records | None = None
    where: dict[Name, Range] = Field(default_factory=dict)

    @property
    def types(self) -> tuple[str, ...]:
        """The relationship types that are read by name."""
        return (self.records.relationships if self.records else self.relationships) or ()

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that are read by name: of the clustered nodes, and of their items."""
        item_label = self.records.label if self.records else None
        return (*self.label, item_label) if item_label else self.label

    @property
    def digest(self) -> str:
        """Tells whether two steps of a run were given the same source."""
        text = json.dumps(self.model_dump(), sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if sum(map(bool, (self.relationships, self.query, self.records))) != 1:
            raise ValueError("needs exactly one of relationships, query and records")
        if self.parameters and not self.query:
            raise ValueError("takes parameters only with a query")
        if self.where and not self.types:
            raise ValueError("takes where only with relationships")
        return self


class Output(_Section):
    cluster_label: Name = "MicroCluster"
    membership_type: Name = "IN_CLUSTER"
    polished_type: Name = "POLISHED"

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        if self.membership_type == self.polished_type:
            raise ValueError("needs two different relationship types")
        if self.cluster_label in BOOKKEEPING_LABELS:
            raise ValueError(f"cannot use {self.cluster_label}, a label of microclust's own")
        return self


class Checks(_Section):
    allow_empty: bool = False
    max_source_loss: Share = 0.5
    max_cluster_loss: Share = 0.5


class Publishing(_Section):
    keep_runs: Count = 30
    batch_size: Count = 20_000
    switch_size: Count = 100_000
    lease_seconds: Seconds = 15
    timeout_seconds: Seconds = 600


class Job(_Section):
    name: Annotated[Name, Field(max_length=200)]
    source: Source
    clustering: dict[str, Any] = Field(default_factory=dict)
    output: Output = Field(default_factory=Output)
    checks: Checks = Field(default_factory=Checks)
    publishing: Publishing = Field(default_factory=Publishing)

    @field_validator("clustering")
    @classmethod
    def _are_settings(cls, keywords: dict[str, Any]) -> dict[str, Any]:
        _refuse_unknown(keywords, [field.name for field in fields(Settings)])
        _check_settings(keywords)
        return keywords

    @model_validator(mode="after")
    def _does_not_read_its_output(self) -> Self:
        labels = {self.output.cluster_label, *BOOKKEEPING_LABELS} & set(self.source.labels)
        types = {self.output.membership_type, self.output.polished_type} & set(self.source.types)
        if own := labels | types:
            raise ValueError(
                f"would read its own output, {min(own)}, as source. "
                "Take it out of source, or choose another name under output"
            )
        return self


def parse_job(content: Any, origin: str = "The job") -> Job:
    """Make a job of what a job file holds, or say all that is wrong with it."""
    try:
        return Job.model_validate(content)
    except ValidationError as error:
        problems = [_describe(problem) for problem in error.errors()]
    raise InputError(f"{origin} cannot be used:\n" + "\n".join(f"  {line}" for line in problems))


def _describe(problem: Any) -> str:
    place = ".".join(part for part in problem["loc"] if isinstance(part, str)) or "the job"
    given = problem["input"]
    match problem["type"]:
        case "value_error":
            fault = str(problem["ctx"]["error"])
        case "missing":
            fault = "is missing"
        case "model_type" | "dict_type":
            fault = f"must be indented `key: value` lines, not {given!r:.60}"
        case "string_type" if not isinstance(given, list | dict):
            fault = f"must be text, but YAML read it as {given}. Put it in quotes"
        case _:
            fault = f"{problem['msg'].replace('Input should', 'must')}, not {given!r:.60}"
    return f"{place} {fault}" + ("" if fault.endswith((".", "?")) else ".")
