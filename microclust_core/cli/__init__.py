"""The `microclust` command. Commands import what they need when they run, so help is instant."""

import errno
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, NoReturn

import typer

from microclust_core.cli import server
from microclust_core.cli.demo import demo
from microclust_core.cli.files.cluster import cluster
from microclust_core.cli.files.load import load
from microclust_core.cli.files.tune import tune
from microclust_core.cli.jobs.backfill import backfill
from microclust_core.cli.jobs.check import check
from microclust_core.cli.jobs.curate import curate
from microclust_core.cli.jobs.digest import digest
from microclust_core.cli.jobs.drop import drop
from microclust_core.cli.jobs.explain import explain
from microclust_core.cli.jobs.init import init
from microclust_core.cli.jobs.query import query
from microclust_core.cli.jobs.refresh import refresh
from microclust_core.cli.jobs.report import report
from microclust_core.cli.repeats import MindsRepeats
from microclust_core.cli.results.judging import compare, evaluate
from microclust_core.cli.results.moving import export, restore
from microclust_core.data.errors import CheckError, InputError, LimitError, MicroclustError
from microclust_core.data.redaction import redacted

app = typer.Typer(
    name="microclust",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_OF_JOBS = init, check, refresh, backfill, query, explain, digest, curate, report, drop
for command in (demo, cluster, tune, load, *_OF_JOBS, evaluate, compare, export, restore):
    app.command(cls=MindsRepeats)(command)
app.add_typer(server.app, name="neo4j")


class _Progress(logging.Handler):
    """Progress and warnings, on whatever standard error is at the time."""

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "Warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + redacted(record.getMessage()), file=sys.stderr)


_PROGRESS = _Progress()


def _print_version(wanted: bool) -> None:
    if wanted:
        from microclust_core.data.release import release

        print(f"microclust {release()}")
        raise typer.Exit


@app.callback()
def _options(
    quiet: Annotated[
        bool, typer.Option("--quiet", "-q", help="Show warnings, but no progress.")
    ] = False,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find small overlapping clusters in a graph, and keep them fresh in Neo4j."""
    _PROGRESS.setLevel(logging.WARNING if quiet else logging.INFO)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit: 0 done, 2 bad input or usage, 3 refused, 1 anything else."""
    logger = logging.getLogger("microclust_core")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(_PROGRESS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # A polite kill then unwinds like Ctrl-C, which releases locks and stops servers.
    on_terminate = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        words = _with_bare_levels(sys.argv[1:] if arguments is None else arguments)
        try:
            app(words, prog_name="microclust")
        finally:
            with suppress(BrokenPipeError):
                sys.stdout.flush()
    except InputError as error:
        _fail(error, 2)
    except (CheckError, LimitError) as error:
        _fail(error, 3)
    except MicroclustError as error:
        _fail(error, 1)
    except OSError as error:
        _fail(_in_words(error), 1)
    except MemoryError:
        _fail("Out of memory. Use a smaller graph, a higher threshold or a larger machine.", 1)
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
        logger.removeHandler(_PROGRESS)
        logger.setLevel(level)
    sys.exit(0)


def _with_bare_levels(arguments: Sequence[str]) -> list[str]:
    """A job says `levels: auto`, so people add that word to the flag. Typer has no such flags."""
    return [
        "--levels" if word == "--levels=auto" else word
        for before, word in pairwise(["", *arguments])
        if (before, word) != ("--levels", "auto")
    ]


def _in_words(error: OSError) -> str:
    if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return redacted(str(error))
    if not error.filename:
        # Python flushes once more as it exits, and would complain.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return (
        f"Cannot write {error.filename or 'the output'}: the disk is full, or a quota is used up "
        f"({os.strerror(error.errno)}). Free some space there, or write to another disk."
    )


def _fail(reason: object, status: int) -> NoReturn:
    print(f"Error: {reason}", file=sys.stderr)
    sys.exit(status)
