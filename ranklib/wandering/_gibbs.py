"""The paper's Gibbs sampler: steps 1 to 4 of the chapter "A map of items and judges".

``z`` has a row of utilities for each judge, and ``x`` a row for each judge's vector. The
equations' numbers are the paper's.
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel, leaf
from ranklib.mcmc._random import normal
from ranklib.mcmc._truncated import excess, truncated
from ranklib.wandering._linear import dot, draw_normal
from ranklib.wandering._patterns import Judges, bounds
from ranklib.wandering._prior import Prior, centre, constrain, variance_of


@leaf
def draw_utilities(rng: Generator, judges: Judges, means: np.ndarray, z: np.ndarray) -> None:
    """Step 1 (equation 8): each utility between its neighbours, given the judge's vector."""
    for j in range(len(z)):
        for s, item in enumerate(judges.order[j]):
            low, high = bounds(judges, j, s, z)
            z[j, item] = truncated(rng, means[j, item], 1.0, low, high)


@kernel
def free_points(rng: Generator, prior: Prior, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Step 2 without the constraints' zeros: a regression of utilities on vectors.

    Under the symmetric prior this is the points' full conditional.
    """
    gram, totals = dot(x.T, x), dot(z.T, x)
    points = draw_normal(rng, gram, 1 / prior.point_variance, totals)
    if prior.symmetric:
        centre(points, 0)
    else:  # the first point has no prior of its own, so its contrast with the rest is held less firmly
        items = len(points)
        size, ridge = math.sqrt(1 - 1 / items), 1 / (items * prior.point_variance)
        points[:1] = size * draw_normal(rng, gram, ridge, totals[:1] / size)
        centre(points, 1)
    return points


@kernel
def constrained_points(rng: Generator, prior: Prior, x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Step 2 under the paper's constraints (equation 9): the first point is minus the rest's sum."""
    gram, totals, (items, dims) = dot(x.T, x), dot(z.T, x), prior.points.shape
    free = [(i, t) for i in range(1, items) for t in range(max(0, i - items + dims), dims)]
    precision, total = np.zeros((len(free), len(free))), np.zeros((1, len(free)))
    for a, (i, t) in enumerate(free):
        total[0, a] = totals[i, t] - totals[0, t] + prior.points[i, t] / prior.point_variance
        for b, (k, s) in enumerate(free):
            precision[a, b] = gram[t, s] * (1 + (i == k))
    drawn = draw_normal(rng, precision, 1 / prior.point_variance, total)
    points = np.zeros((items, dims))
    for a, (i, t) in enumerate(free):
        points[i, t] = drawn[0, a]
        points[0, t] -= drawn[0, a]
    return points


@kernel
def draw_vectors(
    rng: Generator, points: np.ndarray, centres: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """Step 3 (equation 10): every judge's vector. ``centres`` are their prior means."""
    return draw_normal(rng, dot(points.T, points), 1.0, centres + dot(z, points))


@kernel
def draw_mean(
    rng: Generator, prior: Prior, anchored: bool, n: int, sums: np.ndarray, mean: np.ndarray
) -> None:
    """Step 4 (equation 11), with the prior mean weighted by its precision, as the paper omits to.

    A chain held to positive values can hardly ever turn a dimension round, and misses a mode. So
    unless ``anchored`` by a prior mean, the draw is free, and the caller mends the signs.
    """
    for c in range(len(mean)):
        sd = 1 / math.sqrt(n + 1 / variance_of(prior, c))
        for t in range(mean.shape[1]):
            if anchored and c == 0:
                total = sums[c, t] + prior.mean_vector[t] / prior.mean_variance
                mean[c, t] = sd * excess(rng, -sd * total)
            else:
                mean[c, t] = sd * (sd * sums[c, t] + normal(rng))


@kernel
def sweeps(
    rng: Generator,
    judges: Judges,
    prior: Prior,
    points: np.ndarray,
    mean: np.ndarray,
    z: np.ndarray,
    anchored: bool,
    thin: int,
    out_points: np.ndarray,
    out_means: np.ndarray,
) -> None:
    """Steps 3, 4, 1 and 2 in turn. Each row of the output gets the state after ``thin`` more sweeps."""
    for step in range(thin * len(out_means)):
        x = draw_vectors(rng, points, judges.design @ mean, z)
        draw_mean(rng, prior, anchored, len(z), judges.design.T @ x, mean)
        draw_utilities(rng, judges, x @ points.T, z)
        if prior.symmetric:
            points[:] = free_points(rng, prior, x, z)
        else:
            points[:] = constrained_points(rng, prior, x, z)
        constrain(points, mean)
        out_points[step // thin], out_means[step // thin] = points, mean
