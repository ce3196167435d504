"""Drawing the judges' latent utilities. Row j of ``z`` is a judge; patterns follow each other."""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, span
from ranklib.mcmc._truncated import truncated
from ranklib.wandering._patterns import Patterns


@inline
def ends(values: np.ndarray, start: int, stop: int) -> tuple[float, float]:
    """The lowest and the highest."""
    low, high = math.inf, -math.inf
    for r in span(start, stop):
        low, high = min(low, values[r]), max(high, values[r])
    return low, high


@inline
def bounds(patterns: Patterns, u: int, s: int, values: np.ndarray) -> tuple[float, float]:
    """The top of the tier below position s, and the bottom of the one above."""
    first, after, ranked = patterns.first[u, s], patterns.after[u, s], patterns.ranked[u]
    low, high = -math.inf, math.inf
    if s < ranked and after < ranked:
        low = ends(values, after, patterns.after[u, np.uint64(after)])[1]
    if first > 0:
        high = ends(values, patterns.first[u, np.uint64(first - 1)], first)[0]
    return low, high


@kernel
def one_by_one(
    rng: Generator, patterns: Patterns, points: np.ndarray, x: np.ndarray, z: np.ndarray
) -> None:
    """The paper's step 1': each utility between its neighbours, given the judge's vector."""
    items, dims = points.shape
    order, values, end = patterns.order, np.empty(items), 0
    for u in range(len(order)):
        start, end = end, end + patterns.counts[u]
        for j in span(start, end):
            for s in range(items):
                values[s] = z[j, order[u, s]]
            for s in range(items):
                mean = 0.0
                for t in range(dims):
                    mean += points[order[u, s], t] * x[j, t]
                low, high = bounds(patterns, u, s, values)
                z[j, order[u, s]] = values[s] = truncated(rng, mean, 1.0, low, high)


def first_guess(patterns: Patterns) -> np.ndarray:
    """Utilities that agree with the rankings: the paper's standardised ranks, centred."""
    items = patterns.order.shape[1]
    scores = np.empty(patterns.order.shape)
    np.put_along_axis(scores, patterns.order, (items - 1) / 2 - np.arange(items), axis=1)
    return np.repeat(scores / math.sqrt((items**2 - 1) / 12), patterns.counts, axis=0)
