"""Write the reference pages that come from the code. `make reference` runs this."""

import re
import textwrap
from dataclasses import fields
from functools import cache
from pathlib import Path

import griffe
import typer.main

import microclust_airflow
import microclust_core
from microclust_core import cli
from microclust_core.data.settings import Settings
from microclust_core.job import conditions, decisions, job, output, signals, source, source_parts
from microclust_core.store.serving.queries import library

FOLDER = Path(__file__).parent
NOTICE = "<!-- `make reference` writes this page from the code. Edit the code, not the page. -->"
Section = griffe.DocstringSectionKind


def page(title, introduction, *blocks):
    return "\n\n".join(filter(None, [NOTICE, f"# {title}", introduction, *blocks])) + "\n"


def table(header, rows):
    def line(cells):
        return "| " + " | ".join(" ".join(c.split()).replace("|", "/") for c in cells) + " |"

    rows = list(rows)
    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)]) if rows else ""


def code(*names):
    return ", ".join(f"`{name}`" for name in names)


def as_typed(default):
    """As a job file or a command line would have it. What is off by default shows nothing."""
    if isinstance(default, bool):
        return code("true") if default else ""
    return code(default) if isinstance(default, str | int | float | Path) else ""


def commands():
    root, first_seen = typer.main.get_command(cli.app), {}

    def row(each):
        is_option = each.param_type_name == "option"
        value = "" if is_option and each.is_flag else each.metavar or each.name.upper()
        names = [f"{name} {value}".strip() for name in each.opts + each.secondary_opts]
        default = (
            each.show_default if isinstance(each.show_default, str) else as_typed(each.default)
        )
        return code(*names) if is_option else code(value), each.help or "", default

    def describe(name, command):
        yield f"## {name}\n\n{command.help}"
        panels = {}
        for each in command.params:
            panels.setdefault(each.rich_help_panel, []).append(row(each))
        for panel in sorted(panels, key=bool):
            rows = panels[panel]
            known = [each for each in rows if panel and (panel, each) in first_seen]
            first_seen.update({(panel, each): name for each in rows if each not in known})
            yield f"**{panel}**" if panel else ""
            yield table(("Argument", "Meaning", "Default"), (e for e in rows if e not in known))
            if known:
                home = first_seen[panel, known[0]]
                yield f"As in [{home}](#{home}): {', '.join(each[0] for each in known)}."
        for inner, each in getattr(command, "commands", {}).items():
            yield from describe(f"{name} {inner}", each)

    return page(
        "Commands",
        "Each command is called as `microclust COMMAND`, and shows this text with `--help`. "
        "Results go to\nstandard output. Progress and warnings go to standard error. "
        "These options come before the command:",
        table(("Option", "Meaning"), (row(each)[:2] for each in root.params)),
        table(
            ("Exit status", "Meaning"),
            [
                ("0", "Done, even if no cluster was found"),
                ("2", "Bad input or usage"),
                ("3", "Refused by a check or a limit"),
                ("1", "Anything else, such as a server that cannot be reached"),
            ],
        ),
        *(block for name, each in root.commands.items() for block in describe(name, each)),
    )


def queries():
    def parameters(query):
        return code(*query.required, *(f"{k}={v}" for k, v in query.defaults.items()))

    return page(
        "Queries",
        "Run one as `microclust query NAME --job JOB --param NAME=VALUE`. A parameter with `=` has "
        "that default.\nA company is any node of the job's source. "
        "[Querying the clusters](../guides/queries.md) has examples.",
        table(
            ("Query", "Parameters", "Answer"),
            ((code(each.name), parameters(each), each.purpose) for each in library().values()),
        ),
    )


@cache
def parsed(package):
    """The source of a package. It is read and not run, and so has the docstrings of attributes."""
    folders = [FOLDER.parents[1], FOLDER.parents[1] / "plugins"]
    style = "sphinx" if package == "microclust_airflow" else "google"
    options = {"warnings": False}
    return griffe.load(
        package, search_paths=folders, docstring_parser=style, docstring_options=options
    )


def meaning_of(section, name):
    for declared in getattr(section, "declared", ()):
        if declared.key == name:
            return declared.purpose
    owner = next(each for each in section.__mro__ if name in vars(each).get("__annotations__", {}))
    path = f"{owner.__module__.partition('.')[2]}.{owner.__name__}.{name}"
    docstring = parsed("microclust_core")[path].docstring
    assert docstring, f"{path} needs a docstring, which the manual shows."
    return docstring.value


def job_keys():
    def keys(title, section, text="", without=()):
        own = {name: each for name, each in section.model_fields.items() if name not in without}
        rows = (
            (
                code(own[name].alias or name),
                meaning_of(section, name),
                "required" if own[name].is_required() else as_typed(own[name].default),
            )
            for name in sorted(own, key=lambda name: not own[name].is_required())
        )
        return "\n\n".join(filter(None, [f"## {title}", text, table(header, rows)]))

    header, relating = ("Key", "Meaning", "Default"), signals.Relating.model_fields
    sections = parsed("microclust_core")["cluster"].docstring.parsed
    (arguments,) = (each.value for each in sections if each.kind is Section.parameters)
    meanings = {name: each.description for each in arguments for name in each.name.split(", ")}
    settings = ((code(e.name), meanings[e.name], as_typed(e.default)) for e in fields(Settings))
    return page(
        "Job keys",
        "These are all the keys of a job file. An unknown key is an error, and a key that is "
        "`null` has its\ndefault. [Choosing what to read](../guides/sources.md) has examples.",
        keys("The top level", job.Job),
        keys("source", source.Source, without=relating),
        keys(
            "How the nodes are related",
            signals.Relating,
            "These keys go under `source`, or under each of its `signals`. Give exactly one "
            f"of these: {code(*signals.KINDS)}.",
        ),
        keys(
            "A signal",
            signals.SignalSection,
            "A signal has a `path`, a `property` or both, or else the keys above.",
            without=relating.keys() - {"where"},
        ),
        keys("A path under describe", signals.DescribedPath),
        keys("records", source_parts.RecordSource),
        keys("vectors", source_parts.Vectors),
        keys("A condition", conditions.Condition, conditions.Condition.__doc__),
        "## clustering",
        table(header, settings),
        keys(
            "output",
            output.Output,
            "An output without a default is off. You can turn it on or off at any time, and "
            "turning it off removes\nwhat it wrote.",
        ),
        keys("checks", job.Checks),
        keys("publishing", job.Publishing),
        keys("A decision", decisions.ListedDecision),
    )


def signature(name, function):
    words = []
    for each in function.parameters:
        if each.kind is griffe.ParameterKind.keyword_only and "*" not in words:
            words.append("*")
        if each.kind is griffe.ParameterKind.var_keyword:
            words.append(f"**{each.name}")
        elif each.name != "self":
            words.append(f"{each.name}={each.default}" if each.default else each.name)
    text = textwrap.fill(f"{name}({', '.join(words)})", 90, subsequent_indent="    ")
    return f"```python\n{text}\n```"


def prose(docstring):
    for section in docstring.parsed:
        if section.kind is Section.text:
            yield re.sub(r"(?m)^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", section.value)
        elif section.kind is Section.parameters:
            rows = ((code(*e.name.split(", ")), e.description) for e in section.value)
            yield table(("Argument", "Meaning"), rows)
        elif section.kind is Section.raises:
            yield table(
                ("Raises", "When"), ((code(e.annotation), e.description) for e in section.value)
            )


def described(name, thing, heading="##"):
    yield f"{heading} {name}"
    if thing.is_function or thing.path.startswith("microclust_airflow"):
        yield signature(name, thing if thing.is_function else thing["__init__"])
    yield from prose(thing.docstring)
    if name == "mc.Run":
        yield "[The graph model](graph-model.md#runs-and-history) says what they mean."
        return
    members = thing.members.values() if thing.is_class else ()
    public = [each for each in members if each.docstring and not each.name.startswith("_")]
    attributes = ((code(e.name), e.docstring.value) for e in public if e.is_attribute)
    yield table(("Attribute", "Meaning"), attributes)
    for each in public:
        if each.is_function:
            yield from described(f"{name.removeprefix('mc.')}.{each.name}", each, "###")


def python():
    package = parsed("microclust_core")
    things = {name: package[name] for name in microclust_core.__all__}
    things["refresh"] = package["refresh.refresh"]

    def place(name):
        return name.endswith("Error"), name[0].isupper(), name

    return page(
        "Python",
        "These are all the public names, after `import microclust_core as mc`. "
        "[Working in Python](../guides/python.md)\nshows them in use.",
        *(b for name in sorted(things, key=place) for b in described(f"mc.{name}", things[name])),
    )


def airflow():
    package, names = parsed("microclust_airflow"), microclust_airflow.__all__
    first = sorted(names, key=lambda name: (name.endswith("Operator"), name[0].isupper()))
    return page(
        "Airflow classes",
        "These are all the public names of `microclust_airflow`. Every operator also takes `job` "
        "and\n`neo4j_conn_id`. Their arguments can be templates, except for `task_args`, "
        "`max_batches` and `prefix`.\n[Running it every night](../guides/airflow.md) has examples.",
        *(block for name in first for block in described(name, package[name])),
    )


PAGES = {
    "commands.md": commands,
    "queries.md": queries,
    "job-keys.md": job_keys,
    "python.md": python,
    "airflow.md": airflow,
}

if __name__ == "__main__":
    for file_name, write in PAGES.items():
        (FOLDER / file_name).write_text(write(), encoding="utf-8")
