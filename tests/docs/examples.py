"""Run the examples of a Markdown page, in order, and compare their output with the page's.

A fenced block counts by its info string:

    python          is executed; all Python on a page shares its names
    pycon           is run by doctest
    console         has `$ command` lines, each followed by what it prints on both streams;
                    it must fail if that holds "Error:", and succeed otherwise;
                    what `export` and `eval` set holds for the rest of the page
    text title="A"  is saved under that name, whatever the language

Other blocks, such as `sh`, are not run. In expected output, `...` stands for any text.
"""

import contextlib
import doctest
import io
import os
import re
import shlex
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from unittest import mock

from microclust_core.cli import main

ROOT = Path(__file__).parents[2]

_FENCE = re.compile(r'^```(\w*)(?: +title="(\S+)")?.*\n((?:.*\n)*?)```$', re.MULTILINE)
_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_NEEDS_A_SHELL = re.compile(r"[|<>;&`*]|\$\(")
_LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_page(page, folder, *, sections=None, names=None, programs=None):
    """Run `page`, a path from the project's root, in `folder`. Give the Python names it made.

    `sections` takes a heading and says whether the examples under it are run. `names` are Python
    names that the page takes for granted. Commands see the environment of the test. They are
    those of this installation, or of the folder `programs`.
    """
    text, names, ran = (ROOT / page).read_text(encoding="utf-8"), dict(names or {}), 0
    runners = {"python": _run_python, "pycon": _run_doctest}
    runners["console"] = partial(_run_console, programs)
    with contextlib.chdir(folder), mock.patch.dict(os.environ):
        for block in _FENCE.finditer(text):
            language, file_name, body = block.groups()
            above = text[: block.start()]
            line = above.count("\n") + 1
            heading = ["", *re.findall(r"^#+ (.*)", _FENCE.sub("", above), re.MULTILINE)][-1]
            if file_name:
                Path(file_name).write_text(body, encoding="utf-8")
            elif language in runners and (sections is None or sections(heading)):
                runners[language](body, str(page), line, names)
                ran += 1
    assert ran, f"{page} has no examples to run."
    return names


def _run_python(body, page, line, names):
    exec(compile("\n" * line + body, page, "exec"), names)


def _run_doctest(body, page, line, names):
    test, report = doctest.DocTestParser().get_doctest(body, names, page, page, line), []
    runner = doctest.DocTestRunner(verbose=False, optionflags=_LOOSELY)
    outcome = runner.run(test, out=report.append, clear_globs=False)
    names.update(test.globs)
    assert not outcome.failed, "".join(report)


def _run_console(programs, body, page, line, _names):
    for command, expected in _COMMAND.findall(body):
        status, printed = _run_command(command.replace("\\\n", " "), programs)
        failure = f"{page}, below line {line}: `{command}` ended with {status}, after\n{printed}"
        assert doctest.OutputChecker().check_output(expected, printed, _LOOSELY), failure
        assert bool(status) == ("Error:" in expected), failure


def _run_command(command, programs):
    # A new process takes a second or two to start, so plain commands run in this one.
    if not programs and command.startswith("microclust ") and not _NEEDS_A_SHELL.search(command):
        return _run_here(shlex.split(os.path.expandvars(command), comments=True)[1:])
    path = f"{programs or Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.NamedTemporaryFile("r") as variables:
        keep = f" && env -0 > {variables.name}" * command.startswith(("export ", "eval "))
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", command + keep],
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        os.environ.update(each.split("=", 1) for each in variables.read().split("\0") if each)
    return done.returncode, re.sub(r"(?m)^Compiling the engine.*\n", "", done.stdout)


def _run_here(arguments):
    screen = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    try:
        with contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
            main(arguments)
    except SystemExit as stop:
        return stop.code, screen.buffer.getvalue().decode()
