"""What all sections of a job file share: strict keys, names, and readable faults."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

import pydantic
from pydantic import AfterValidator, BaseModel, BeforeValidator, Discriminator, Field, Tag

from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.data.settings import Settings

_CREDENTIALS = ("uri", "url", "user", "username", "password", "auth", "connection", "neo4j")

# Pydantic puts a union's tag into the place of a fault. No name can be mistaken for these.
_TAGS = ("\0mapping", "\0plain")
AS_MAPPING, AS_PLAIN = map(Tag, _TAGS)
BY_SHAPE = Discriminator(lambda value: _TAGS[not isinstance(value, dict | BaseModel)])


def _not_blank(name: str) -> str:
    if not name.strip() or "\0" in name:
        raise ValueError("must not be blank")
    return name


def listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _not_none_of(names: tuple[str, ...]) -> tuple[str, ...]:
    if not names:
        raise ValueError("must not be an empty list")
    return tuple(dict.fromkeys(names))


def or_refused(wanted: str, prepared: Callable[[Any], Any] = lambda given: given) -> Any:
    """A validator for a union, which has one fault in place of one for each alternative."""

    def validate(given: Any, validated: Callable[[Any], Any]) -> Any:
        try:
            return validated(prepared(given))
        except pydantic.ValidationError:
            raise ValueError(f"must be {wanted}, not {given!r}") from None

    return pydantic.WrapValidator(validate)


def refuse_unknown(given: Any, known: list[str]) -> None:
    for key in given if isinstance(given, dict) else ():
        if key in known:
            continue
        if str(key).lower() in _CREDENTIALS:
            raise ValueError(
                f"has the key {key!r}, but a job holds no address or credentials. Set NEO4J_URI, "
                "NEO4J_USERNAME and NEO4J_PASSWORD, or an Airflow connection"
            )
        hint = did_you_mean(key, known, f"It takes {', '.join(known)}")
        raise ValueError(f"has the unknown key {key!r}.{hint}")


def check_settings(keywords: dict[str, Any]) -> None:
    try:
        Settings(**keywords)
    except InputError as error:
        raise ValueError(f"cannot be used: {error}") from None


Name = Annotated[str, AfterValidator(_not_blank)]
Names = Annotated[tuple[Name, ...], BeforeValidator(listed), AfterValidator(_not_none_of)]
Count = Annotated[int, Field(ge=1, strict=True)]
Share = Annotated[float, Field(gt=0, le=1, strict=True)]
Seconds = Annotated[float, Field(gt=0, le=86_400, strict=True)]


class Section(BaseModel):
    model_config = pydantic.ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)

    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        """Refuse unknown keys, and take a key with no value as absent."""
        refuse_unknown(given, [field.alias or name for name, field in cls.model_fields.items()])
        if isinstance(given, dict):
            return {key: value for key, value in given.items() if value is not None}
        return given


def ignored_nulls(section: Section, given: Any, place: str = "") -> Iterator[tuple[str, Any]]:
    """The keys that were given as null, though that turns nothing off, with their defaults."""
    for key, value in given.items() if isinstance(given, dict) else ():
        used = getattr(section, key, None)
        if isinstance(used, Section):
            yield from ignored_nulls(used, value, f"{place}{key}.")
        elif value is None and used:
            yield place + key, used


def describe_problem(problem: Any) -> str:
    """One of pydantic's errors, in the job file's terms."""
    parts = (part for part in problem["loc"] if isinstance(part, str) and part not in _TAGS)
    place, given = ".".join(parts) or "the job", problem["input"]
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
