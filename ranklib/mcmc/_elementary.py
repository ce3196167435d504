"""exp and log in plain arithmetic, which the compiler can vectorise, as it cannot the C library's."""

import math

import numpy as np

from ranklib._core.jit import inline

_LOG_2 = math.log(2)
# log 2 in two parts, the first short enough that its multiples are exact.
_LOG_2_HEAD = round(_LOG_2 * 2**32) / 2**32
_LOG_2_TAIL = -4.2009150726810846e-11
_ROUNDER = 1.5 * 2**52  # adding this leaves the nearest whole number in the lowest bits
_ROOT_HALF_BITS = int(np.sqrt(0.5).view(np.int64))


@inline
def exp(x: float) -> float:
    """For x up to 709. Below −700 it gives 0."""
    rounded = (x if x > -700 else -700.0) * (1 / _LOG_2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LOG_2_HEAD - (rounded - _ROUNDER) * _LOG_2_TAIL
    s = r * r
    even = 1 / 2 + s * (
        1 / 24 + s * (1 / 720 + s * (1 / 40320 + s * (1 / 3628800 + s * (1 / 479001600))))
    )
    odd = 1 / 6 + s * (1 / 120 + s * (1 / 5040 + s * (1 / 362880 + s * (1 / 39916800))))
    power = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return 0.0 if x <= -700 else (1 + (r + s * (even + r * odd))) * power


@inline
def log(x: float) -> float:
    """For finite x of at least 1e-307."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> 52
    near_one = np.int64(bits - (power << 52)).view(np.float64)
    t = (near_one - 1) / (near_one + 1)  # whose inverse hyperbolic tangent is half the log
    s, q = t * t, (t * t) * (t * t)
    even = 1 / 3 + q * (1 / 7 + q * (1 / 11 + q * (1 / 15 + q * (1 / 19))))
    odd = 1 / 5 + q * (1 / 9 + q * (1 / 13 + q * (1 / 17 + q * (1 / 21))))
    small = 2 * t * s * (even + s * odd) + power * _LOG_2_TAIL + (x - x)  # which keeps a NaN
    return power * _LOG_2_HEAD + (2 * t + small)
