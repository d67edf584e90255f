"""The lower bounds that the package declares, as pins: `python -m tests.packaging.bounds`."""

import tomllib
from itertools import chain
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def lower_bounds():
    declared = chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
    return {
        each.name: bound.version
        for each in map(Requirement, declared)
        for bound in each.specifier
        if bound.operator == ">="
    }


if __name__ == "__main__":
    print(*map("==".join, lower_bounds().items()), sep="\n")
