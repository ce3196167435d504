"""The probability of a ranking, by GHK with minimax tilting (Botev, 2017).

Utilities are drawn from best to worst, each below those before it, and the probabilities of those
constraints multiply to an unbiased estimate. That alone (GHK) is very noisy for an unlikely ranking,
because early draws leave no room for later ones. Tilting shifts each draw to leave that room.
The chapter "How many dimensions?" derives GHK under "Importance sampling", and shows the need for
tilting under "Unlikely rankings".
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel
from ranklib.mcmc._normal import LOG_ROOT_2PI, cdf, log_cdf, quantile, quantile_of_log
from ranklib.mcmc._random import uniform
from ranklib.wandering._linear import cholesky, inverse_root
from ranklib.wandering._patterns import Patterns


@kernel
def _saddle_point(slopes: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The best shifts for standard normals e with slopes @ e < bounds; slopes is unit triangular.

    With R the inverse Mills ratio, Botev's saddle point solves t = bounds + (slopes slopes' − I) R(t).
    Any shifts are unbiased, so Newton's method may stop early.
    """
    n, t = len(bounds), bounds.copy()
    coupling, mills, weight = slopes @ slopes.T - np.eye(n), np.zeros(n), np.zeros(n)
    for attempt in range(50):
        for a in range(n):
            mills[a] = np.exp(-(t[a] ** 2) / 2 - LOG_ROOT_2PI - log_cdf(t[a]))
            weight[a] = math.sqrt(min(max(mills[a] * (mills[a] + t[a]), 0.0), 1.0))
        miss = bounds - t + coupling @ mills
        if attempt > 0 and np.abs(weight * miss).max() < 0.01:
            break
        root = inverse_root(weight.reshape(-1, 1) * coupling * weight, 1.0)
        t += miss - coupling @ (weight * (root.T @ (root @ (weight * miss))))
    return mills - slopes.T @ mills


@kernel
def _tilt(first: np.ndarray, centre: np.ndarray, root: np.ndarray) -> np.ndarray:
    """Each draw's shift. A tied tier is represented by its member that is expected to be lowest."""
    n = len(centre)
    slopes, bounds, lowest, above = np.zeros((n, n)), np.full(n, 40.0), -1, -1
    for a in range(n):
        if first[a + 1] == a + 1:
            above, lowest = lowest, a
        elif centre[a] < (centre[lowest] if lowest >= 0 else 0.0):
            lowest = a
        slopes[a, a] = 1.0
        if first[a + 1] > 0:
            bounds[a] = ((centre[above] if above >= 0 else 0.0) - centre[a]) / root[a, a]
            for b in range(a):
                slopes[a, b] = (root[a, b] - (root[above, b] if b <= above else 0.0)) / root[a, a]
    return _saddle_point(slopes, bounds)


@inline
def _below(bound: float, share: float) -> tuple[float, float]:
    """That quantile of a standard normal below the bound, and the log chance of being below it."""
    room = cdf(bound)
    if room > 1e-250:
        return quantile(share * room), math.log(room)
    return quantile_of_log(math.log(share) + log_cdf(bound)), log_cdf(bound)


@kernel
def _log_probability(
    rng: Generator,
    order: np.ndarray,
    first: np.ndarray,
    points: np.ndarray,
    expected: np.ndarray,
    sobol: np.ndarray,
    tilted: bool,
) -> float:
    """GHK for one pattern: the log of the mean weight, over the rows of ``sobol``."""
    # Utilities less that of the first item: position a + 1 is centre[a] + root[a] @ e.
    n = len(order) - 1
    centre, apart = np.zeros(n), np.zeros((n, points.shape[1]))
    for a in range(n):
        centre[a] = expected[order[a + 1]] - expected[order[0]]
        for t in range(points.shape[1]):
            apart[a, t] = points[order[a + 1], t] - points[order[0], t]
    root = cholesky(apart @ apart.T + 1, 1.0)
    shifts = _tilt(first, centre, root) if tilted else np.zeros(n)
    size = len(sobol)
    e, log_weight = np.zeros((n, size)), np.zeros(size)
    ceiling, lowest = np.full(size, math.inf), np.zeros(size)
    for a in range(n):
        if first[a + 1] == a + 1:  # a new tier, which lies below all so far
            ceiling = lowest.copy()
        mean, scramble = centre[a] + root[a] @ e, int(uniform(rng) * 2**30)
        for p in range(size):
            share = ((sobol[p, a] ^ scramble) + 0.5) / 2**30
            draw, log_room = _below((ceiling[p] - mean[p]) / root[a, a] - shifts[a], share)
            e[a, p] = draw + shifts[a]
            log_weight[p] += log_room - shifts[a] * (draw + shifts[a] / 2)
            lowest[p] = min(lowest[p], mean[p] + root[a, a] * e[a, p])
    top = log_weight.max()
    return top + math.log(np.exp(log_weight - top).mean())


@kernel
def log_probabilities(
    rng: Generator,
    patterns: Patterns,
    points: np.ndarray,
    expected: np.ndarray,
    sobol: np.ndarray,
    sizes: np.ndarray,
    tilted: bool,
) -> np.ndarray:
    """Each pattern's log probability, from ``sizes`` Sobol points with a random shift of its own."""
    out = np.zeros(len(sizes))
    for u in range(len(sizes)):
        ranked = patterns.ranked[u]
        if patterns.after[u, 0] < ranked:
            order, first = patterns.order[u, :ranked], patterns.first[u]
            nodes = sobol[: sizes[u]]
            out[u] = _log_probability(rng, order, first, points, expected[u], nodes, tilted)
    return out
