"""Compiling on demand, with a disk cache that is never stale, never required, and mends itself."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.extending import overload, register_jitable

Function = Callable[..., Any]

VECTOR, MATRIX, INDICES = numba.float64[::1], numba.float64[:, ::1], numba.int64[::1]
TABLE = numba.types.Array(numba.float64, 2, "C", readonly=True)

# Without numba's runtime (`_nrt`), passing an array costs no atomic reference count; nor can one be made.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_replaced: set[Function] = set()


def helper(function: Function) -> Any:
    """Let compiled code call `function`, which is copied into each caller."""
    if function in _replaced:
        return function
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def routine(function: Function) -> Any:
    """Let compiled code call `function`, which is too long to copy. A product and a sum in it may fuse."""
    return register_jitable(fastmath={"contract"}, **_OPTIONS)(function)


def section(function: Function) -> Any:
    """Let compiled code call `function` from one place. It is compiled only there, which saves a pass."""
    return numba.njit(inline="always", **_OPTIONS)(function)


def replaces(operation: Function) -> Callable[[Function], Any]:
    """Make the decorated function what compiled code runs in place of `operation`."""

    def register(function: Function) -> Any:
        _replaced.add(operation)
        overload(operation, jit_options=_OPTIONS | {"forceinline": True}, strict=False)(
            lambda *arguments: function
        )
        return operation

    return register


@cache
def _source_digest(folder: Path) -> str:
    """A digest of every source that can be compiled into a function of this folder."""
    kernels = Path(__file__).parent
    sources = {kernels / "compiler.py", kernels / "lanes.py", kernels.parent / "problem.py"}
    sources.update(folder.glob("*.py"))
    if folder == kernels:
        sources.update(kernels.parent.glob("methods/*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:12]


def compiled(function: Function, *arguments: Any, label: str = "", **options: Any) -> Any:
    """Compile `function` for the given argument types now, or load it from the cache.

    numba notices a change only in the function's own file, so the name under which it is cached carries a
    digest of the other sources.
    """
    digest = _source_digest(Path(function.__code__.co_filename).parent)
    function.__qualname__ = re.sub(r"\W", "_", f"{function.__name__}_{label}_{digest}")
    options = _OPTIONS | options
    with suppress(Exception):
        return numba.njit(arguments, cache=True, **options)(function)
    with suppress(Exception):
        # A cached file may be damaged. With its index emptied, numba compiles afresh and overwrites it.
        FunctionCache(function).flush()
        return numba.njit(arguments, cache=True, **options)(function)
    # No folder is writable, or the disk is full. Any other fault recurs here.
    return numba.njit(arguments, **options)(function)
