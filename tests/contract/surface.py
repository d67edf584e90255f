"""List the public interface, a line for each name. `python -m tests.contract.surface` prints it."""

import dataclasses
import inspect
import os
import tempfile
from typing import get_args

from pydantic import BaseModel
from typer.main import get_command

import microclust_core as mc
from microclust_core.cli import app
from microclust_core.job.job import Job


def python_names():
    graph = mc.Graph.from_edges([1, 2], [2, 3])
    own = {mc.Graph: vars(graph), mc.PolishedGraph: vars(mc.polish(graph, threshold=0.2))}
    for name in mc.__all__:
        thing = getattr(mc, name)
        if not inspect.isclass(thing):
            yield from _arguments(f"mc.{name}", thing)
            continue
        yield f"mc.{name}"
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = {field.name for field in fields}.union(vars(thing), own.get(thing, ()))
        for member in (each for each in members if not each.startswith("_")):
            yield from _arguments(f"mc.{name}.{member}", getattr(thing, member, None))


def provider_names():
    import microclust_airflow as provider

    for short in provider.__all__:
        name, thing = f"airflow.{short}", getattr(provider, short)
        if inspect.isclass(thing):
            yield from _provider_methods(name, thing)
        else:
            yield from _arguments(name, thing)


def _provider_methods(name, cls):
    """An operator takes the arguments of its bases too. Those of Airflow's classes are not ours."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("microclust_airflow")]
    for base in ours:
        for member, value in vars(base).items():
            if member == "__init__":
                yield from _arguments(name, value)
            elif inspect.isfunction(value) and not member.startswith("_"):
                yield from _arguments(f"{name}.{member}", value)


def _arguments(name, thing):
    """One that can be given by position has its number too."""
    yield name
    if callable(thing):
        given = inspect.signature(thing).parameters.values()
        for place, each in enumerate((each for each in given if each.name != "self"), 1):
            position = f"{place}: " * (each.kind < each.VAR_POSITIONAL)
            yield f"{name}({position}{each.name})"


def flags(command=None, name="microclust"):
    command = command or get_command(app)
    yield name
    for parameter in command.params:
        spellings = (*parameter.opts, *parameter.secondary_opts)
        yield from (f"{name} {each}" for each in spellings if each.startswith("-"))
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{name} {word}")


def job_keys(model=Job, name="job"):
    for key, field in model.model_fields.items():
        key = field.alias or key
        yield f"{name}.{key}"
        for inner in _models_in(field.annotation):
            yield from job_keys(inner, f"{name}.{key}")


def _models_in(annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def surface():
    return sorted({*python_names(), *provider_names(), *flags(), *job_keys()})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["AIRFLOW_HOME"] = home
        print(*surface(), sep="\n")
