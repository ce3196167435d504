"""The default sampler, which has the paper's posterior and moves through it much faster.

After the utilities are drawn, all that matters of them is their sums and products. A few made-up
judges with the same sums and products stand in for the real ones, so every later move costs the
same however many judges there are. Those moves ignore the constraints, follow the directions in
which Gibbs sampling is slow, and are corrected by a Metropolis test of the prior.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel
from ranklib.mcmc._normal import accept
from ranklib.wandering._carry import carry
from ranklib.wandering._gaps import by_gaps
from ranklib.wandering._gibbs import assign, draw_mean_vector, draw_points, draw_vectors
from ranklib.wandering._linear import (
    cholesky,
    cross,
    draw_normal,
    forward,
    ridged_root,
    solve,
)
from ranklib.wandering._patterns import Patterns
from ranklib.wandering._prior import Prior, constrain, is_centred, log_correction, log_prior


class StandIns(NamedTuple):
    """An orthogonal rotation of the judges, after which all rows but ``rank`` are zero."""

    ones: np.ndarray
    z: np.ndarray
    rank: int
    judges: int


@kernel
def _stand_ins(z: np.ndarray, dims: int) -> StandIns:
    judges, items = z.shape
    sums = np.zeros((items + 1, items + 1))
    for j in range(judges):
        for a in range(items):
            sums[0, a + 1] += z[j, a]
            for b in range(a + 1):
                sums[b + 1, a + 1] += z[j, a] * z[j, b]
    sums[0, 0] = judges
    rank = min(judges, items)  # centred utilities have one dimension fewer than there are items
    ones, rows = np.zeros(rank + dims), np.zeros((rank + dims, items))
    ones[0] = math.sqrt(judges)
    for r in range(rank):  # Cholesky, a row at a time
        pivot = math.sqrt(max(sums[r, r], 1e-300))
        for b in range(max(r, 1), items + 1):
            rows[r, b - 1] = sums[r, b] / pivot
        for a in range(r + 1, items + 1):
            for b in range(a, items + 1):
                sums[a, b] -= rows[r, a - 1] * rows[r, b - 1]
    return StandIns(ones, rows, rank, judges)


@kernel
def _bartlett(rng: Generator, rows: int, out: np.ndarray) -> None:
    """Fill a square of zeros so that its products are those of ``rows`` rows of normal noise."""
    for i in range(min(rows, len(out))):
        out[i, i] = math.sqrt(2 * rng.standard_gamma((rows - i) / 2))
        for t in range(i + 1, len(out)):
            out[i, t] = rng.standard_normal()


@kernel
def _vectors(rng: Generator, few: StandIns, points: np.ndarray, mean: np.ndarray) -> np.ndarray:
    x = np.zeros((len(few.z), len(mean)))
    for j in range(few.rank):
        for t in range(len(mean)):
            x[j, t] = rng.standard_normal()
    _bartlett(rng, few.judges - few.rank, x[few.rank :])
    draw_vectors(points, mean, few.ones, few.z, x)
    return x


@kernel
def _free_points(
    rng: Generator, prior: Prior, few: StandIns, x: np.ndarray, points: np.ndarray, mean: np.ndarray
) -> None:
    """Draw the points without their zeros. The pinned ones then move as freely as the rest."""
    items, dims = points.shape
    xx, new = cross(x, x), cross(few.z, x)
    # The first point has no prior of its own, so its contrast with the others is held less firmly.
    size = math.sqrt(1 - 1 / items)
    contrast = new[0].copy()
    for t in range(dims):
        contrast[t] /= size
    draw_normal(rng, ridged_root(xx, 1 / (items * prior.point_variance)), contrast)
    root = ridged_root(xx, 1 / prior.point_variance)
    for i in range(1, items):
        draw_normal(rng, root, new[i])
    for t in range(dims):
        total = new[0, t] = contrast[t] * size
        for i in range(1, items):
            total += new[i, t]
        for i in range(1, items):
            new[i, t] -= total / (items - 1)
    if accept(rng, log_correction(prior, new, mean) - log_correction(prior, points, mean)):
        assign(points, mean, new, mean)


@kernel
def _reshape(
    rng: Generator, prior: Prior, few: StandIns, x: np.ndarray, points: np.ndarray, mean: np.ndarray
) -> None:
    """Apply a matrix A to all vectors and its inverse to the points, which keeps every utility."""
    items, dims = points.shape
    if few.judges < dims:
        return
    for j in range(len(x)):
        for t in range(dims):
            x[j, t] -= few.ones[j] * mean[t]
    root, upper = cholesky(cross(x, x)), np.zeros((dims, dims))
    rows = max(few.judges + 2 - items, dims)
    _bartlett(rng, rows, upper)  # A = upper root⁻¹
    lower = upper.T.copy()
    new, new_mean, log_size = np.zeros((items, dims)), np.zeros(dims), 0.0
    whitened = mean.copy()
    forward(root, whitened)
    for t in range(dims):
        log_size += math.log(upper[t, t] / root[t, t])
        for s in range(t, dims):
            new_mean[t] += upper[t, s] * whitened[s]
            for i in range(items):
                new[i, t] += points[i, s] * root[s, t]
    for i in range(items):
        forward(lower, new[i])
    ratio = log_prior(prior, new, new_mean) - log_prior(prior, points, mean)
    if accept(rng, ratio + (few.judges + 2 - items - rows) * log_size):
        assign(points, mean, new, new_mean)


@kernel
def _free_mean(
    rng: Generator, prior: Prior, few: StandIns, points: np.ndarray, mean: np.ndarray
) -> None:
    """Draw the mean vector, of any signs, with the judges' vectors integrated out."""
    dims, gram = len(mean), cross(points, points)
    root, new = ridged_root(gram, 1.0), np.zeros(dims)
    for t in range(dims):
        for i in range(len(points)):
            new[t] += points[i, t] * few.z[0, i] * few.ones[0]
        solve(root, gram[t])
        for s in range(dims):
            gram[t, s] *= few.judges
    solve(root, new)
    draw_normal(rng, ridged_root(gram, 1 / prior.mean_variance), new)
    if accept(rng, log_correction(prior, points, new) - log_correction(prior, points, mean)):
        assign(points, mean, points, new)


@kernel
def _moved(
    prior: Prior, few: StandIns, points: np.ndarray, mean: np.ndarray, grow: float, stretch: float
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log posterior with vectors integrated out, and the parameters, after two rescalings.

    Utilities and points grow by exp(grow). The points stretch by exp(stretch) along the mean
    vector, which shrinks to keep the expected utilities. Both Jacobians are included.
    """
    items, dims = points.shape
    scale, factor, length = math.exp(grow), math.exp(stretch), 0.0
    new, new_mean, expected = points.copy(), mean.copy(), np.zeros(items)
    for t in range(dims):
        length += mean[t] ** 2
        new_mean[t] /= factor
    for i in range(items):
        for t in range(dims):
            expected[i] += points[i, t] * mean[t]
        for t in range(dims):
            new[i, t] = scale * (points[i, t] + (factor - 1) * expected[i] * mean[t] / length)
    total = log_prior(prior, new, new_mean)
    total += grow * (items - 1) * (few.judges + dims) + stretch * (items - 1 - dims)
    root, along = ridged_root(cross(new, new), 1.0), np.empty(dims)
    for j in range(few.rank):
        along[:] = 0
        for i in range(items):
            residual = scale * (few.z[j, i] - few.ones[j] * expected[i])
            total -= residual**2 / 2
            for t in range(dims):
                along[t] += new[i, t] * residual
        forward(root, along)
        for t in range(dims):
            total += along[t] ** 2 / 2
    for t in range(dims):
        total -= few.judges * math.log(root[t, t])
    return total, new, new_mean


@kernel
def _stretch(
    rng: Generator, prior: Prior, few: StandIns, points: np.ndarray, mean: np.ndarray
) -> None:
    """Trade agreement among the judges against the spread of the points."""
    step = rng.standard_normal() * (2 / math.sqrt(few.judges)) ** rng.random()
    after, new, new_mean = _moved(prior, few, points, mean, 0.0, step)
    if accept(rng, after - _moved(prior, few, points, mean, 0.0, 0.0)[0]):
        assign(points, mean, new, new_mean)


@kernel
def _grow(
    rng: Generator, prior: Prior, few: StandIns, points: np.ndarray, mean: np.ndarray
) -> float:
    """A factor for utilities and points. Their scale against the noise is the slowest direction.

    The proposal overshoots the conditional mode on purpose (Adler, 1981).
    """
    items, dims = points.shape
    h, overshoot, here, there, ratio = 1 / math.sqrt(few.judges * items), 0.9, 0.0, 0.0, 0.0
    for sign in (-1, 1):  # the proposal from here to there, then the one back
        below = _moved(prior, few, points, mean, here - h, 0.0)[0]
        above = _moved(prior, few, points, mean, here + h, 0.0)[0]
        height = _moved(prior, few, points, mean, here, 0.0)[0]
        curvature = max((2 * height - below - above) / h**2, few.judges * (items - 1.0 - dims))
        centre = here + (1 + overshoot) * (above - below) / (2 * h * curvature)
        sd = math.sqrt((1 - overshoot**2) / curvature)
        if sign < 0:
            there = centre + sd * rng.standard_normal()
        ratio += sign * (height - ((there - centre) / sd) ** 2 / 2 - math.log(sd))
        here, there = there, here
    return math.exp(there) if accept(rng, ratio) else 1.0


@kernel
def sweeps(
    rng: Generator,
    patterns: Patterns,
    prior: Prior,
    points: np.ndarray,
    mean: np.ndarray,
    z: np.ndarray,
    carrying: np.ndarray,
    thin: int,
    out_points: np.ndarray,
    out_means: np.ndarray,
) -> None:
    """Each row of the output gets the state after ``thin`` more sweeps.

    ``carrying`` holds how often a sweep tries `carry`, and the sum of what that returns.
    """
    for step in range(thin * len(out_means)):
        by_gaps(rng, patterns, points, mean, z)
        few = _stand_ins(z, len(mean))
        if not is_centred(prior):  # the free moves are then poor proposals
            x = _vectors(rng, few, points, mean)
            draw_points(rng, prior, cross(x, x), cross(few.z, x), points)
            draw_mean_vector(rng, prior, few.judges, few.ones, x, mean)
        for _ in range(1 + (few.judges > 200)):  # with many judges, a second round costs little
            x = _vectors(rng, few, points, mean)
            _free_points(rng, prior, few, x, points, mean)
            _reshape(rng, prior, few, x, points, mean)
            _free_mean(rng, prior, few, points, mean)
            _stretch(rng, prior, few, points, mean)
        scale = _grow(rng, prior, few, points, mean)
        for i in range(z.size):
            z.flat[i] *= scale
        for i in range(points.size):
            points.flat[i] *= scale
        for _ in range(int(carrying[0])):
            carrying[1] += carry(rng, patterns, prior, points, mean, z)
        constrain(points, mean)
        assign(out_points[step // thin], out_means[step // thin], points, mean)
