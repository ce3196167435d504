"""The paper's conditional draws of the judges' vectors, the points and the mean vector."""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel, leaf
from ranklib.mcmc._truncated import excess
from ranklib.wandering._linear import backward, cholesky, cross, draw_normal, forward, ridged_root
from ranklib.wandering._patterns import Patterns
from ranklib.wandering._prior import Prior, constrain, is_centred
from ranklib.wandering._utilities import one_by_one


@kernel
def draw_vectors(
    points: np.ndarray, mean_vector: np.ndarray, ones: np.ndarray, z: np.ndarray, x: np.ndarray
) -> None:
    """Equation 10. ``x`` arrives holding standard normal noise. For real judges ``ones`` is 1."""
    items, dims = points.shape
    root, gain = ridged_root(cross(points, points), 1.0), np.empty((items + 1 + dims, dims))
    for i in range(len(gain)):  # what each utility, the mean vector and each noise add to x
        for t in range(dims):
            gain[i, t] = (
                points[i, t] if i < items else mean_vector[t] if i == items else i - items - 1 == t
            )
        if i <= items:
            forward(root, gain[i])
        backward(root, gain[i])
    for j in range(len(z)):
        for t in range(dims):
            total = ones[j] * gain[items, t]
            for i in range(items):
                total += z[j, i] * gain[i, t]
            for s in range(t, dims):
                total += x[j, s] * gain[items + 1 + s, t]
            x[j, t] = total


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
        precision[a, a] += 1 / prior.point_variance
        free[a] = zx[item[a], dim[a]] - zx[0, dim[a]]
        free[a] += prior.points[item[a], dim[a]] / prior.point_variance
    draw_normal(rng, cholesky(precision), free)
    for t in range(dims):
        points[0, t] = 0.0
    for a in range(size):
        points[item[a], dim[a]] = free[a]
        points[0, dim[a]] -= free[a]


@kernel
def draw_mean_vector(
    rng: Generator, prior: Prior, judges: int, ones: np.ndarray, x: np.ndarray, out: np.ndarray
) -> None:
    """Equation 11, with the prior mean weighted by its precision, as the paper omits to.

    A chain held to positive values can hardly ever turn a dimension round, and misses a mode. So
    under a prior centred at zero the draw is free, and the caller mends the signs.
    """
    sd = 1 / math.sqrt(judges + 1 / prior.mean_variance)
    for t in range(len(out)):
        total = prior.mean_vector[t] / prior.mean_variance
        for j in range(len(x)):
            total += ones[j] * x[j, t]
        free = is_centred(prior)
        out[t] = sd * (sd * total + rng.standard_normal() if free else excess(rng, -total * sd))


@kernel
def sweeps(
    rng: Generator,
    patterns: Patterns,
    prior: Prior,
    points: np.ndarray,
    mean_vector: np.ndarray,
    z: np.ndarray,
    x: np.ndarray,
    thin: int,
    out_points: np.ndarray,
    out_means: np.ndarray,
) -> None:
    """The paper's sampler. Each row of the output gets the state after ``thin`` more sweeps."""
    ones = np.ones(len(z))
    for step in range(thin * len(out_means)):
        one_by_one(rng, patterns, points, x, z)
        draw_points(rng, prior, cross(x, x), cross(z, x), points)
        for j in range(len(x)):
            for t in range(x.shape[1]):
                x[j, t] = rng.standard_normal()
        draw_vectors(points, mean_vector, ones, z, x)
        draw_mean_vector(rng, prior, len(z), ones, x, mean_vector)
        for t in range(len(mean_vector)):
            for j in range(len(x) if mean_vector[t] < 0 else 0):
                x[j, t] = -x[j, t]
        constrain(points, mean_vector)
        assign(out_points[step // thin], out_means[step // thin], points, mean_vector)


@leaf
def assign(
    points: np.ndarray, mean_vector: np.ndarray, new: np.ndarray, new_mean: np.ndarray
) -> None:
    for t in range(len(mean_vector)):
        mean_vector[t] = new_mean[t]
        for i in range(len(points)):
            points[i, t] = new[i, t]
