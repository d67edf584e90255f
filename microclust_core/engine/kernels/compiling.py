"""How kernels are compiled, and when a cached build is out of date.

A kernel allocates nothing, releases the GIL and returns after a bounded amount of work. Python
owns the arrays and the threads, so a fork is safe and a signal is seen promptly.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

from microclust_core.engine.kernels.building import Builder

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    # Without reference counts, handing a tuple of arrays to another kernel costs nothing.
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # The rewrites are for array expressions, which allocate.
    "no_rewrites": True,
    "pipeline_class": Builder,
}

_IN_EVERY_BUILD = tuple(
    map(Path(__file__).with_name, ("building.py", "compiling.py", "primitives.py", "lines.py"))
)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and cache the build if any folder is writable."""
    function.__qualname__ += f"_{build_digest(function.__module__)}"
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))


def subkernel(function: _Function) -> _Function:
    """Compile a function that only kernels call. It is inlined into them, and cached with them."""
    compile_ = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
    return cast(_Function, compile_(function))


@cache
def build_digest(module: str) -> str:
    """A digest of all that can end up in the builds of a module's kernels.

    Numba checks only a kernel's own file before it reuses a build, although the build also holds
    the subkernels, constants and named tuples that the file imports. With this digest in the name
    of the cache entry, an edit recompiles the kernels that it can affect, and no others.
    """
    names = vars(sys.modules[module])
    parts = [path.read_bytes() for path in (*_IN_EVERY_BUILD, Path(names["__file__"]))]
    for name, value in sorted(names.items()):
        if is_jitted(value) and value.__module__ != module:
            parts.append(f"{name}={build_digest(value.__module__)}".encode())
        elif isinstance(value, int | float):
            parts.append(f"{name}={value!r}".encode())
        elif isinstance(value, type) and issubclass(value, tuple):
            parts.append(f"{name}={getattr(value, '_fields', ())}".encode())
    return _digest(parts)


@cache
def engine_digest() -> str:
    """Equal on two machines only if they have the same engine."""
    return _digest([path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))])


def _digest(parts: list[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]
