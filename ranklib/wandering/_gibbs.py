"""The paper's conditional draws of the judges' vectors, the points and the mean vector."""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel
from ranklib.mcmc._random import normal
from ranklib.mcmc._truncated import excess
from ranklib.wandering._linear import assign, cholesky, cross, draw_normal, product
from ranklib.wandering._patterns import Patterns
from ranklib.wandering._prior import Prior, constrain, variance_of
from ranklib.wandering._utilities import one_by_one


@kernel
def draw_vectors(
    rng: Generator, points: np.ndarray, centres: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """Equation 10. ``centres`` are the vectors' prior means."""
    root, x = cholesky(cross(points, points), 1.0), product(z, points)
    for j in range(len(x)):
        for t in range(len(root)):
            x[j, t] += centres[j, t]
        draw_normal(rng, root, x[j])
    return x


@kernel
def free_points(rng: Generator, prior: Prior, xx: np.ndarray, zx: np.ndarray) -> np.ndarray:
    """Points drawn without their zeros, from a regression of utilities on vectors.

    Under the symmetric prior this is their full conditional. ``zx`` is overwritten with them.
    """
    (items, dims), root, first = zx.shape, cholesky(xx, 1 / prior.point_variance), 0
    if not prior.symmetric:
        # The first point has no prior of its own, so its contrast with the others is held less firmly.
        first, size = 1, math.sqrt(1 - 1 / items)
        for t in range(dims):
            zx[0, t] /= size
        draw_normal(rng, cholesky(xx, 1 / (items * prior.point_variance)), zx[0])
        for t in range(dims):
            zx[0, t] *= size
    for i in range(first, items):
        draw_normal(rng, root, zx[i])
    for t in range(dims):
        total = 0.0
        for i in range(items):
            total += zx[i, t]
        for i in range(first, items):
            zx[i, t] -= total / (items - first)
    return zx


@kernel
def draw_points(
    rng: Generator, prior: Prior, xx: np.ndarray, zx: np.ndarray, points: np.ndarray
) -> None:
    """Equation 9: a regression of utilities on vectors, in which the first point is the rest's
    negative sum."""
    items, dims = points.shape
    size = (items - 1) * dims - dims * (dims - 1) // 2
    item, dim, n = np.empty(size, np.int64), np.empty(size, np.int64), 0
    for i in range(1, items):
        for t in range(max(0, i - (items - dims)), dims):
            item[n], dim[n], n = i, t, n + 1
    precision, free = np.empty((size, size)), np.empty(size)
    for a in range(size):
        for b in range(a + 1):
            precision[a, b] = xx[dim[a], dim[b]] * (1 + (item[a] == item[b]))
        free[a] = zx[item[a], dim[a]] - zx[0, dim[a]]
        free[a] += prior.points[item[a], dim[a]] / prior.point_variance
    draw_normal(rng, cholesky(precision, 1 / prior.point_variance), free)
    for t in range(dims):
        points[0, t] = 0.0
    for a in range(size):
        points[item[a], dim[a]] = free[a]
        points[0, dim[a]] -= free[a]


@kernel
def draw_mean(
    rng: Generator, prior: Prior, anchored: bool, judges: int, sums: np.ndarray, mean: np.ndarray
) -> None:
    """Equation 11, with the prior mean weighted by its precision, as the paper omits to.

    A chain held to positive values can hardly ever turn a dimension round, and misses a mode. So
    unless ``anchored`` by a prior mean, the draw is free, and the caller mends the signs.
    """
    for c in range(len(mean)):
        sd, free = 1 / math.sqrt(judges + 1 / variance_of(prior, c)), c > 0 or not anchored
        for t in range(mean.shape[1]):
            if free:
                mean[c, t] = sd * (sd * sums[c, t] + normal(rng))
            else:
                mean[c, t] = sd * excess(
                    rng, -sd * (sums[c, t] + prior.mean_vector[t] / prior.mean_variance)
                )


@kernel
def sweeps(
    rng: Generator,
    patterns: Patterns,
    prior: Prior,
    points: np.ndarray,
    mean: np.ndarray,
    z: np.ndarray,
    design: np.ndarray,
    anchored: bool,
    thin: int,
    out_points: np.ndarray,
    out_means: np.ndarray,
) -> None:
    """The paper's sampler. Each row of the output gets the state after ``thin`` more sweeps."""
    for step in range(thin * len(out_means)):
        x = draw_vectors(rng, points, product(design, mean), z)
        draw_mean(rng, prior, anchored, len(z), cross(design, x), mean)
        one_by_one(rng, patterns, points, x, z)
        if prior.symmetric:
            assign(points, free_points(rng, prior, cross(x, x), cross(z, x)))
        else:
            draw_points(rng, prior, cross(x, x), cross(z, x), points)
        constrain(points, mean)
        assign(out_points[step // thin], points)
        assign(out_means[step // thin], mean)
