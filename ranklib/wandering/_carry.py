"""A move for items that nearly all judges put on one side of the rest.

The data then hardly bound how far out those items lie, but their utilities pin their points, and
the points pin the utilities. So carry both together, keeping each judge's vector and noise. Only
the prior and the rankings can object. Where judges disagree, one of the first few refuses.
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, span
from ranklib.wandering._linear import cholesky, cross, scaled, solve
from ranklib.wandering._patterns import Patterns
from ranklib.wandering._prior import Prior, move_to


@inline
def _in_order(patterns: Patterns, u: int, z: np.ndarray, moves: np.ndarray, by: float) -> bool:
    ceiling = least = math.inf
    for s in range(patterns.ranked[u]):
        if patterns.first[u, s] == s:
            ceiling, least = least, math.inf
        item = np.uint64(patterns.order[u, s])
        value = z[item] + by * moves[item]
        if not value <= ceiling:
            return False
        least = min(least, value)
    return True


@kernel
def carry(
    rng: Generator,
    patterns: Patterns,
    prior: Prior,
    points: np.ndarray,
    mean: np.ndarray,
    z: np.ndarray,
) -> float:
    """Propose to shift the points of some judge's favourites, mostly along the mean vector.

    Returns the square of the step taken, roughly in units of utility.
    """
    items, dims = points.shape
    order = patterns.order[int(rng.random() * len(patterns.order))]
    favourites = 1 + int(rng.random() * (items - 1))
    moves, shift, solved, length = np.zeros(items), np.zeros(dims), np.zeros(dims), 1.0
    for s in range(items):
        moves[order[s]] = (s < favourites) - favourites / items  # which keeps the points centred
    for t in range(dims):
        shift[t], length = mean[0, t] + rng.standard_normal(), length + mean[0, t] ** 2
    step = rng.standard_normal() * 2 * 0.2 ** rng.random()
    for t in range(dims):
        shift[t] = solved[t] = shift[t] * step / math.sqrt(length)

    # Of each judge's vector only its product with the shift matters: draw that, by equation 10.
    solve(cholesky(cross(points, points), 1.0), solved)
    gain, pulls, variance, new = np.zeros(items), np.zeros(len(mean)), 0.0, scaled(points, 1.0)
    for t in range(dims):
        variance += solved[t] * shift[t]
        for c in range(len(mean)):
            pulls[c] += solved[t] * mean[c, t]
        for i in range(items):
            gain[i] += points[i, t] * solved[t]
            new[i, t] += moves[i] * shift[t]
    lifts, sd, end = np.empty(len(z)), math.sqrt(variance), 0
    for u in range(len(patterns.counts)):
        start, end, centre = end, end + patterns.counts[u], 0.0
        for c in range(len(mean)):
            centre += patterns.design[u, c] * pulls[c]
        for j in span(start, end):
            lift = centre + sd * rng.standard_normal()
            for i in range(items):
                lift += gain[i] * z[j, i]
            if not _in_order(patterns, u, z[j], moves, lift):
                return 0.0
            lifts[j] = lift

    if not move_to(rng, prior, 0.0, new, mean, points, mean):
        return 0.0
    for j in range(len(z)):
        for i in range(items):
            z[j, i] += lifts[j] * moves[i]
    return step**2
