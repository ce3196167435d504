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
from ranklib.wandering._gibbs import draw_mean, draw_points, draw_vectors, free_points
from ranklib.wandering._linear import (
    assign,
    cholesky,
    cross,
    draw_normal,
    forward,
    product,
    ridged_root,
    solve,
)
from ranklib.wandering._patterns import Patterns
from ranklib.wandering._prior import (
    Prior,
    constrain,
    is_centred,
    log_correction,
    log_prior,
    variance_of,
)
from ranklib.wandering._unseen import redraw_unseen


class StandIns(NamedTuple):
    """An orthogonal rotation of the judges, after which all rows but ``rank`` are zero.

    The covariates are orthonormal, so ``design`` is the root of the judges' number on its diagonal.
    """

    design: np.ndarray
    z: np.ndarray
    rank: int
    judges: int


@kernel
def _stand_ins(patterns: Patterns, z: np.ndarray, dims: int) -> StandIns:
    (judges, items), terms = z.shape, patterns.design.shape[1]
    size, j = terms + items, 0
    sums = np.zeros((size, size))  # of the products of the design's columns and the utilities'
    for u in range(len(patterns.counts)):
        for _ in range(patterns.counts[u]):
            for a in range(items):
                for c in range(terms):
                    sums[c, terms + a] += patterns.design[u, c] * z[j, a]
                for b in range(a, items):
                    sums[terms + a, terms + b] += z[j, a] * z[j, b]
            j += 1
    rank = min(judges, size - 1)  # centred utilities have one dimension fewer than there are items
    design, rows = np.zeros((rank + dims, terms)), np.zeros((rank + dims, items))
    for c in range(terms):
        sums[c, c], design[c, c] = judges, math.sqrt(judges)
    for r in range(rank):  # Cholesky, a row at a time
        pivot = math.sqrt(max(sums[r, r], 1e-300))
        for b in range(max(r, terms), size):
            rows[r, b - terms] = sums[r, b] / pivot
        for a in range(max(r + 1, terms), size):
            for b in range(a, size):
                sums[a, b] -= rows[r, a - terms] * rows[r, b - terms]
    return StandIns(design, rows, rank, judges)


@kernel
def _bartlett(rng: Generator, rows: int, out: np.ndarray) -> None:
    """Fill a square of zeros so that its products are those of ``rows`` rows of normal noise."""
    for i in range(min(rows, len(out))):
        out[i, i] = math.sqrt(2 * rng.standard_gamma((rows - i) / 2))
        for t in range(i + 1, len(out)):
            out[i, t] = rng.standard_normal()


@kernel
def _vectors(rng: Generator, few: StandIns, points: np.ndarray, mean: np.ndarray) -> np.ndarray:
    x = np.zeros((len(few.z), points.shape[1]))
    for j in range(few.rank):
        for t in range(x.shape[1]):
            x[j, t] = rng.standard_normal()
    _bartlett(rng, few.judges - few.rank, x[few.rank :])
    draw_vectors(points, product(few.design, mean), few.z, x)
    return x


@kernel
def _reshape(
    rng: Generator, prior: Prior, few: StandIns, x: np.ndarray, points: np.ndarray, mean: np.ndarray
) -> None:
    """Apply a matrix A to all vectors and its inverse to the points, which keeps every utility."""
    items, dims = points.shape
    if few.judges < dims:
        return
    for c in range(len(mean)):
        for t in range(dims):
            x[c, t] -= few.design[c, c] * mean[c, t]
    root, upper = cholesky(cross(x, x)), np.zeros((dims, dims))
    power = few.judges + len(mean) + 1 - items  # of A's determinant, in the Jacobian
    _bartlett(rng, max(power, dims), upper)  # A = upper root⁻¹
    lower, whitened, log_size = upper.T.copy(), mean.copy(), 0.0
    for t in range(dims):
        log_size += math.log(upper[t, t] / root[t, t])
        root[t, t + 1 :] = 0
    for c in range(len(mean)):
        forward(root, whitened[c])
    new, new_mean = product(points, root), product(whitened, lower)
    for i in range(items):
        forward(lower, new[i])
    ratio = log_prior(prior, new, new_mean) - log_prior(prior, points, mean)
    if accept(rng, ratio + (power - max(power, dims)) * log_size):
        assign(points, new)
        assign(mean, new_mean)


@kernel
def _free_mean(
    rng: Generator, prior: Prior, few: StandIns, points: np.ndarray, mean: np.ndarray
) -> None:
    """Draw the mean vector and the effects, of any signs, with the judges' vectors integrated out."""
    gram, new = cross(points, points), product(cross(few.design, few.z), points)
    root = ridged_root(gram, 1.0)
    for t in range(len(gram)):
        solve(root, gram[t])
        for s in range(len(gram)):
            gram[t, s] *= few.judges
    for c in range(len(mean)):
        solve(root, new[c])
        draw_normal(rng, ridged_root(gram, 1 / variance_of(prior, c)), new[c])
    if accept(rng, log_correction(prior, points, new) - log_correction(prior, points, mean)):
        assign(mean, new)


@kernel
def _moved(
    prior: Prior, few: StandIns, points: np.ndarray, mean: np.ndarray, grow: float, stretch: float
) -> tuple[float, np.ndarray, np.ndarray]:
    """The log posterior with vectors integrated out, and the parameters, after two rescalings.

    Utilities and points grow by exp(grow). The points stretch by exp(stretch) along the mean
    vector, and ``mean`` shrinks to keep the expected utilities. Both Jacobians are included.
    """
    (items, dims), scale, factor = points.shape, math.exp(grow), math.exp(stretch)
    longer, shorter, length = np.empty((dims, dims)), np.empty((dims, dims)), 0.0
    for t in range(dims):
        length += mean[0, t] ** 2
    for t in range(dims):
        for s in range(dims):
            along = mean[0, t] * mean[0, s] / length
            longer[t, s] = scale * ((t == s) + (factor - 1) * along)
            shorter[t, s] = (t == s) + (1 / factor - 1) * along
    new, new_mean = product(points, longer), product(mean, shorter)
    total = log_prior(prior, new, new_mean)
    total += grow * (items - 1) * (few.judges + dims) + stretch * (items - dims - len(mean))
    root, pull = ridged_root(cross(new, new), 1.0), np.empty(dims)
    for j in range(few.rank):
        pull[:] = 0
        for i in range(items):
            residual = scale * few.z[j, i]
            for t in range(dims if j < len(mean) else 0):
                residual -= few.design[j, j] * new_mean[j, t] * new[i, t]
            total -= residual**2 / 2
            for t in range(dims):
                pull[t] += new[i, t] * residual
        forward(root, pull)
        for t in range(dims):
            total += pull[t] ** 2 / 2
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
        assign(points, new)
        assign(mean, new_mean)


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
    unseen: bool,
    thin: int,
    out_points: np.ndarray,
    out_means: np.ndarray,
) -> None:
    """Each row of the output gets the state after ``thin`` more sweeps.

    ``carrying`` holds how often a sweep tries `carry`, and the sum of what that returns.
    """
    for step in range(thin * len(out_means)):
        by_gaps(rng, patterns, points, mean, z)
        if unseen:
            redraw_unseen(rng, patterns, prior, points, mean, z)
        few = _stand_ins(patterns, z, points.shape[1])
        if not is_centred(prior):  # the free moves are then poor proposals
            x = _vectors(rng, few, points, mean)
            draw_points(rng, prior, cross(x, x), cross(few.z, x), points)
            draw_mean(rng, prior, few.judges, cross(few.design, x), mean)
        for _ in range(2):
            x = _vectors(rng, few, points, mean)
            new = free_points(rng, prior, cross(x, x), cross(few.z, x))
            if accept(rng, log_correction(prior, new, mean) - log_correction(prior, points, mean)):
                assign(points, new)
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
        assign(out_points[step // thin], points)
        assign(out_means[step // thin], mean)
