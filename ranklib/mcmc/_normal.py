"""The normal distribution in compiled code: its tails and its quantiles."""

import math
from collections.abc import Callable
from typing import Any, cast

from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address
from scipy import special

from ranklib._core.jit import INTERPRETED, inline, kernel

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


def _from_scipy(name: str) -> Callable[[float, int], float]:
    if INTERPRETED:
        return lambda x, _: getattr(special, name)(x)
    # Called by symbol, because a pointer would keep its callers out of numba's cache.
    address = get_cython_function_address("scipy.special.cython_special", name)
    binding.add_symbol(f"ranklib_{name}", address)
    signature = types.float64(types.float64, types.intc)
    return cast(Any, types.ExternalFunction(f"ranklib_{name}", signature))


_ndtri, _ndtri_exp = _from_scipy("ndtri"), _from_scipy("ndtri_exp")


@inline
def cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * 0.7071067811865476)


@kernel
def log_cdf(x: float) -> float:
    if x > 3:
        return math.log1p(-cdf(-x))
    if x > -35:
        return math.log(cdf(x))
    s = 1 / (x * x)  # the asymptotic series, good to 1e-12 from here on
    series = s * (-1 + s * (3 + s * (-15 + s * 105)))
    return -0.5 * x * x - LOG_ROOT_2PI - math.log(-x) + math.log1p(series)


@inline
def quantile(p: float) -> float:
    return _ndtri(p, 0)


@inline
def quantile_of_log(log_p: float) -> float:
    return _ndtri_exp(log_p, 0)
