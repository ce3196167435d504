"""How kernels are compiled."""

import hashlib
import re
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from ranklib._core.compiling import WATCHED, callee

_F = TypeVar("_F", bound=Callable[..., Any])


# numba's switch for reference counting is private. Without it kernels are right, but slower.
_SWITCH = hasattr(getattr(numba.core.options, "DefaultOptions", 0), "_nrt")
_COUNTED, _UNCOUNTED = ({"_nrt": True}, {"_nrt": False}) if _SWITCH else ({}, {})


@cache
def _fingerprint(package: str) -> str:
    """Of every file with a kernel, or a type for one, that this package's kernels can reach."""
    root = Path(__file__).parents[1]
    paths = [path for name in (package, "_core", "mcmc") for path in root.glob(f"{name}/*.py")]
    sources = [path.read_bytes() for path in sorted(paths)]
    compiled = [text for text in sources if re.search(rb"\bjit\b|numba|NamedTuple", text)]
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:12]


def _compile(function: _F, **options: Any) -> _F:
    # numba watches only a kernel's own file, and would miss a callee that changed in another.
    # It names cache files after the function, so a new name is a new cache.
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename).parent.name)
    # No fastmath: it would let each processor round in its own way, and one seed give two results.
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write a cache, so compile afresh in each process
        compiled = numba.njit(**options)(function)
    WATCHED.add(compiled)

    @wraps(function)
    def entry(*arguments: Any) -> Any:
        return compiled(*arguments)

    entry.__dict__["_numba_type_"] = callee(function, options)  # what other kernels see
    return cast(_F, entry)


def kernel(function: _F) -> _F:
    """Compile on first use and cache on disk. Threads can run it side by side."""
    return _compile(function, forceinline=False, **_COUNTED)


def leaf(function: _F) -> _F:
    """As `kernel`, for one that makes and returns no array.

    It then counts no references, which is slow, and slower when threads share an array.
    """
    return _compile(function, forceinline=False, **_UNCOUNTED)


def inline(function: _F) -> _F:
    """As `leaf`, for a few lines inside a hot loop."""
    return _compile(function, forceinline=True, **_UNCOUNTED)


@inline
def span(start: int, stop: int) -> range:
    """A range of indices that cannot be negative, which spares numba a test at every use."""
    return range(np.uint64(start), np.uint64(stop))
