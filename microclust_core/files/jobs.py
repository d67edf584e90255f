"""Read a job file."""

import re
from collections.abc import Hashable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from microclust_core.data.errors import InputError
from microclust_core.job.expansion import refuse_expansion
from microclust_core.job.job import Job, parse_job

_MAX_BYTES = 1_000_000
_TEMPLATE = re.compile(r"\{\{.*?\}\}|\{%.*?%\}", re.DOTALL)


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key in (key for key, _ in node.value if isinstance(key, yaml.ScalarNode)):
            if key.value in seen:
                problem = f"the key {key.value!r} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_job(path: str | PathLike[str]) -> Job:
    return parse_job(job_content(path), f"The job file {path}")


def job_content(path: str | PathLike[str], *, templates: bool = False) -> Any:
    """What a job file holds. A caller that will render them may allow `templates` in its texts."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read the job file {path}: {error.strerror}.") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"{path} is too large for a job file. Name a YAML file of a few lines.")
    document = _parse_yaml(content, path, templates)
    if document is None:
        raise InputError(f"The job file {path} is empty. It needs a name and a source.")
    return document


def job_from(given: str | PathLike[str] | Mapping[str, Any]) -> Job:
    """A job file, or a mapping with the same content."""
    return read_job(given) if isinstance(given, str | PathLike) else parse_job(given)


def job_if_given(given: str | PathLike[str] | Mapping[str, Any]) -> Job | None:
    """None for a job's name."""
    is_name = isinstance(given, str) and not given.endswith((".yaml", ".yml"))
    return None if is_name else job_from(given)


def name_and_parameters(
    given: str | PathLike[str] | Mapping[str, Any],
) -> tuple[str, dict[str, Any]]:
    """Of a job that may also be given by name. The database keeps all of it but its parameters."""
    job = job_if_given(given)
    return (job.name, job.source.parameters) if job else (str(given), {})


def _parse_yaml(content: bytes, path: str | PathLike[str], templates: bool) -> Any:
    try:
        _refuse_templates(content, path, in_quotes=not templates)
        # Before anything is built, since a merge key copies what it names.
        refuse_expansion(yaml.compose(content, _Loader), _within, f"The job file {path}")
        return yaml.load(content, _Loader)
    except InputError:
        raise
    except yaml.reader.ReaderError as error:
        raise InputError(
            f"The job file {path} is not UTF-8 text, at position {error.position}. "
            "Save it as UTF-8."
        ) from None
    except yaml.MarkedYAMLError as error:
        line = f", at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = " Indent with spaces, not tabs." if "'\\t'" in str(error.problem) else ""
        raise InputError(
            f"The job file {path} is not valid YAML{line}: {error.problem}.{remedy}"
        ) from None
    except RecursionError:
        raise InputError(f"The job file {path} is nested too deeply to be a job.") from None
    except ValueError as error:
        raise InputError(f"The job file {path} holds an impossible date: {error}.") from None


def _within(node: Any) -> Any:
    return node.value if isinstance(node, yaml.Node) else node


def _refuse_templates(content: bytes, path: str | PathLike[str], *, in_quotes: bool) -> None:
    """One would reach Neo4j as text. Without quotes, YAML takes it for a mapping in a mapping."""
    opened = None
    for token in yaml.scan(content, _Loader):
        found = in_quotes and isinstance(token, yaml.ScalarToken) and _TEMPLATE.search(token.value)
        opens = isinstance(token, yaml.FlowMappingStartToken)
        if found or (opens and opened == token.start_mark.index):
            raise InputError(
                f"The job file {path} has the template {found[0] if found else '{{ ... }}'} at "
                f"line {token.start_mark.line + 1}. Only Airflow renders one, and only in quotes. "
                "Write the value itself, or for a date use as_of."
            )
        opened = token.end_mark.index if opens else None
