"""Many normal probabilities and quantiles at once, by polynomials that the compiler can vectorise."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx, ndtri_exp

from ranklib._core.jit import inline, leaf
from ranklib.mcmc._elementary import exp, log

LOWEST = -8.0  # of the bounds for which the results are good, to about nine digits


def _fitted(function: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> np.ndarray:
    """The coefficients of a polynomial in 1 / (x + 3) that follows the function from low to high."""
    series = Chebyshev.interpolate(
        lambda t: function(1 / t - 3), 13, [1 / (high + 3), 1 / (low + 3)]
    )
    return series.convert(kind=Polynomial).coef


_TAIL = _fitted(lambda x: erfcx(x / math.sqrt(2)) / 2, 0, 9)  # Φ(−x) / exp(−x² / 2)
_SHORT = _fitted(lambda r: r + ndtri_exp(-r * r / 2), 1.17, 11)  # r − x, if Φ(−x) = exp(−r² / 2)


@inline
def _value(coefficients: np.ndarray, x: float) -> float:
    t, even, odd = 1 / (x + 3), 0.0, 0.0
    for k in range(7):
        even = even * (t * t) + coefficients[12 - 2 * k]
        odd = odd * (t * t) + coefficients[13 - 2 * k]
    return even + t * odd


@leaf
def chances_below(bounds: np.ndarray, out: np.ndarray) -> None:
    for p in range(len(out)):
        x = min(abs(bounds[p]), 9.0)
        tail = exp(-x * x / 2) * _value(_TAIL, x)
        out[p] = tail if bounds[p] < 0 else 1 - tail


@leaf
def quantiles(shares: np.ndarray, chances: np.ndarray, out: np.ndarray) -> None:
    """At these shares of the chances."""
    for p in range(len(out)):
        below = shares[p] * chances[p]
        r = math.sqrt(-2 * log(min(below, 1 - below)))
        x = r - _value(_SHORT, r)
        out[p] = -x if below < 0.5 else x
