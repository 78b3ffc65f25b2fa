"""Compiling on demand, with a disk cache that is never stale and never required."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.extending import overload, register_jitable

Function = Callable[..., Any]

VECTOR, MATRIX, INDICES = numba.float64[::1], numba.float64[:, ::1], numba.int64[::1]
TABLE = numba.types.Array(numba.float64, 2, "C", readonly=True)

# Without numba's runtime (`_nrt`), passing an array costs no atomic reference count; nor can one be made.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_replaced: set[Function] = set()


def helper(function: Function) -> Any:
    """Let compiled code call `function`."""
    if function in _replaced:
        return function
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def routine(function: Function) -> Any:
    """Let compiled code call `function`, whose sums may be reordered so that its loops use vectors."""
    return register_jitable(fastmath={"reassoc", "contract", "nsz"}, **_OPTIONS)(function)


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
def _source_digest(banded: bool) -> str:
    package = Path(__file__).parent.parent
    if banded:
        sources = [Path(__file__), package / "arrays.py", *package.glob("banded/*.py")]
    else:
        sources = [package / "problem.py", *package.glob("kernels/*.py"), *package.glob("methods/*.py")]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:12]


def compiled(function: Function, *arguments: Any, label: str = "", **options: Any) -> Any:
    """Compile `function` for the given argument types now, or load it from the cache.

    numba notices a change only in the function's own file, so the name under which it is cached carries a
    digest of every source that can be compiled into it.
    """
    digest = _source_digest(function.__module__.startswith("solver.banded"))
    function.__qualname__ = re.sub(r"\W", "_", f"{function.__name__}_{label}_{digest}")
    options = _OPTIONS | options
    try:
        return numba.njit(arguments, cache=True, **options)(function)
    except Exception:
        # No folder is writable, the disk is full, or a cached file is damaged. Any other fault recurs here.
        return numba.njit(arguments, **options)(function)
