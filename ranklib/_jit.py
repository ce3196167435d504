"""How kernels are compiled."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

_F = TypeVar("_F", bound=Callable[..., Any])


def _compile(function: _F, **options: Any) -> _F:
    # No fastmath: it would let each processor round in its own way, and one seed give two results.
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write a cache, so compile afresh in each process
        compiled = numba.njit(**options)(function)

    @wraps(function)
    def entry(*arguments: Any) -> Any:
        return compiled(*arguments)

    # Other kernels get a copy that Python cannot call. Unpacking arguments is slow to compile.
    overload(entry, jit_options=cast(Any, options), strict=False)(lambda *arguments: function)
    return cast(_F, entry)


def kernel(function: _F) -> _F:
    """Compile on first use and cache on disk. Threads can run it side by side."""
    return _compile(function)


def leaf(function: _F) -> _F:
    """As `kernel`, for one that makes and returns no array.

    It then counts no references, which is slow, and slower when threads share an array.
    """
    return _compile(function, _nrt=False)


def inline(function: _F) -> _F:
    """As `leaf`, for a few lines inside a hot loop."""
    return _compile(function, forceinline=True, _nrt=False)


def summing(function: _F) -> _F:
    """As `leaf`, for a sum that may be taken in any order. Not for samplers: see `_compile`."""
    return _compile(function, _nrt=False, fastmath={"reassoc"})


@inline
def span(start: int, stop: int) -> range:
    """A range of indices that cannot be negative, which spares numba a test at every use."""
    return range(np.uint64(start), np.uint64(stop))
