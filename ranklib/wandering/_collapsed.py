"""The default sampler, which has the paper's posterior and moves through it much faster.

The chapter "A faster sampler for the map" builds its moves 1 to 3, and lists the rest under
"What the library adds". Steps 1 to 4 are those of the chapter "A map of items and judges".

Once the utilities are drawn, their sums and products are sufficient. A few pseudo-judges with the
same sums and products replace the real ones, so every later move costs the same however many judges
there are. Those moves ignore the constraints, follow the directions in which Gibbs sampling is
slow, and are corrected by a Metropolis test of the prior.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel
from ranklib.mcmc._random import accept, gamma, normal, uniform
from ranklib.wandering._gibbs import constrained_points, draw_mean, draw_vectors, free_points
from ranklib.wandering._linear import cholesky, dot, draw_normal, inverse_root
from ranklib.wandering._missing_items import redraw_missing
from ranklib.wandering._patterns import Judges
from ranklib.wandering._prior import Prior, constrain, log_correction, metropolis, variance_of
from ranklib.wandering._translation_move import translate
from ranklib.wandering._utility_gaps import draw_gaps

_Sums = tuple[np.ndarray, np.ndarray, float]


class PseudoJudges(NamedTuple):
    """An orthogonal rotation of the judges, after which all rows but ``rank`` are zero.

    The covariates are orthonormal, so ``design`` is the root of the judges' number on its diagonal.
    """

    design: np.ndarray
    z: np.ndarray
    rank: int
    judges: int


@kernel
def _pseudo_judges(design: np.ndarray, z: np.ndarray, dims: int) -> PseudoJudges:
    """A row for each term's sums, then a Cholesky factor of the products that those leave.

    These are the artificial judges of "A faster sampler for the map", under "What the library adds".
    """
    (judges, terms), items = design.shape, z.shape[1]
    rank = min(judges, terms + items - 1)  # centred utilities have lost one dimension
    sums, products = design.T @ z / math.sqrt(judges), z.T @ z
    ridge = 1e-13 * products[-1, -1]  # against rounding
    root = cholesky(products - dot(sums.T, sums), ridge)
    rows = np.zeros((rank + dims, items))
    rows[:terms], rows[terms:rank] = sums, root.T[: rank - terms]
    return PseudoJudges(math.sqrt(judges) * np.eye(rank + dims, terms), rows, rank, judges)


@kernel
def _bartlett(rng: Generator, rows: int, dims: int) -> np.ndarray:
    """A triangle whose products are those of ``rows`` rows of normal noise."""
    out = np.zeros((dims, dims))
    for i in range(min(rows, dims)):
        out[i, i] = math.sqrt(2 * gamma(rng, (rows - i) / 2))
        for t in range(i + 1, dims):
            out[i, t] = normal(rng)
    return out


@kernel
def _vectors(rng: Generator, few: PseudoJudges, points: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Step 3 of "A map of items and judges", for the pseudo-judges.

    The last rows stand for all the rows of zeros.
    """
    x = draw_vectors(rng, points, dot(few.design, mean), few.z)
    noise = _bartlett(rng, few.judges - few.rank, points.shape[1])
    x[few.rank :] = dot(noise, inverse_root(dot(points.T, points), 1.0))
    return x


@kernel
def _linear_map(
    rng: Generator,
    prior: Prior,
    few: PseudoJudges,
    x: np.ndarray,
    points: np.ndarray,
    mean: np.ndarray,
) -> None:
    """Move 1 of "A faster sampler for the map", in all directions at once.

    Apply a matrix A to all vectors and its inverse to the points, which keeps every utility.
    """
    items, dims = points.shape
    if few.judges < dims:
        return
    power = few.judges + len(mean) + 1 - items  # of A's determinant, in the Jacobian
    # A whitens the vectors' deviations, and then gives them the products of fresh noise.
    deviations, noise = x - dot(few.design, mean), _bartlett(rng, max(power, dims), dims)
    matrix = dot(noise, inverse_root(dot(deviations.T, deviations), 0.0))
    root = inverse_root(dot(matrix.T, matrix), 0.0)
    inverse = dot(dot(root.T, root), matrix.T)
    ratio = 0.0
    for t in range(dims):  # the part of the Jacobian that the noise's law has not matched
        ratio += max(dims - power, 0) * np.log(root[t, t])
    metropolis(rng, prior, ratio, dot(points, inverse), dot(mean, matrix.T), points, mean)


@kernel
def _free_mean(
    rng: Generator, prior: Prior, few: PseudoJudges, points: np.ndarray, mean: np.ndarray
) -> None:
    """Step 4 of "A map of items and judges", of any signs, with the judges' vectors integrated out."""
    root = inverse_root(dot(points.T, points), 1.0)
    weights = dot(points, dot(root.T, root))
    precision, new = few.judges * dot(points.T, weights), dot(dot(few.design.T, few.z), weights)
    for c in range(len(mean)):
        new[c : c + 1] = draw_normal(rng, precision, 1 / variance_of(prior, c), new[c : c + 1])
    if accept(rng, log_correction(prior, points, new) - log_correction(prior, points, mean)):
        mean[:] = new


@kernel
def _residual_sums(few: PseudoJudges, points: np.ndarray, mean: np.ndarray) -> _Sums:
    """With V the points and E the utilities' residuals: V'V, V'E'EV, and E's sum of squares."""
    residuals = few.z - dot(dot(few.design, mean), points.T)
    along = dot(residuals, points)
    return dot(points.T, points), dot(along.T, along), (residuals**2).sum()


@kernel
def _log_likelihood(sums: _Sums, judges: int, log_scale: float) -> float:
    """With the vectors integrated out, once utilities and points are scaled by exp(log_scale).

    "A faster sampler for the map" derives it under "Integrating out the vectors".
    """
    (gram, along, squares), variance = sums, np.exp(2 * log_scale)
    root = inverse_root(gram, 1 / variance)
    total = variance * (np.trace(dot(dot(root, along), root.T)) - squares) / 2
    for t in range(len(root)):
        total += judges * (np.log(root[t, t]) - log_scale)
    return total


@kernel
def _stretch(
    rng: Generator, prior: Prior, few: PseudoJudges, points: np.ndarray, mean: np.ndarray
) -> None:
    """Trade agreement among the judges against the spread of the points.

    The points stretch along the mean vector, and ``mean`` shrinks to keep the expected utilities.
    "A faster sampler for the map" lists this under "What the library adds". It is not move 1.
    """
    (items, dims), step = points.shape, normal(rng) * (2 / math.sqrt(few.judges)) ** uniform(rng)
    projection = dot(mean[:1].T, mean[:1]) / (mean[0] ** 2).sum()
    new = points + math.expm1(step) * dot(points, projection)
    new_mean = mean + math.expm1(-step) * dot(mean, projection)
    ratio = step * (items - dims - len(mean))  # the Jacobian
    ratio += _log_likelihood(_residual_sums(few, new, new_mean), few.judges, 0.0)
    ratio -= _log_likelihood(_residual_sums(few, points, mean), few.judges, 0.0)
    metropolis(rng, prior, ratio, new, new_mean, points, mean)


@kernel
def _rescale(
    rng: Generator, prior: Prior, few: PseudoJudges, points: np.ndarray, mean: np.ndarray
) -> float:
    """Move 2 of "A faster sampler for the map": rescale the points, and return the factor by which the
    utilities must follow. Their scale against the noise is the slowest direction.

    The proposal is over-relaxed: it overshoots the conditional mode on purpose (Adler, 1981).
    """
    (items, dims), judges, sums = points.shape, few.judges, _residual_sums(few, points, mean)
    jacobian = (items - 1) * (judges + dims)
    size = np.trace(sums[0]) / prior.point_variance  # how hard the prior pulls back
    h, overshoot, here, there, ratio = 1 / math.sqrt(judges * items), 0.95, 0.0, 0.0, 0.0
    for sign in range(-1, 2, 2):  # the proposal from here to there, then the one back
        below = _log_likelihood(sums, judges, here - h)
        above = _log_likelihood(sums, judges, here + h)
        height, pull = _log_likelihood(sums, judges, here), size * np.exp(2 * here)
        curvature = (2 * height - below - above) / h**2 + 2 * pull
        curvature = max(curvature, judges * (items - 1.0 - dims))
        centre = here + (1 + overshoot) * ((above - below) / (2 * h) + jacobian - pull) / curvature
        sd = np.sqrt((1 - overshoot**2) / curvature)
        if sign < 0:
            there = centre + sd * normal(rng)
        ratio += sign * (height + jacobian * here - ((there - centre) / sd) ** 2 / 2 - np.log(sd))
        here, there = there, here
    factor = np.exp(there)
    return factor if metropolis(rng, prior, ratio, factor * points, mean, points, mean) else 1.0


@kernel
def sweeps(
    rng: Generator,
    judges: Judges,
    prior: Prior,
    points: np.ndarray,
    mean: np.ndarray,
    z: np.ndarray,
    translations: np.ndarray,
    seen: np.ndarray,
    anchored: bool,
    thin: int,
    out_points: np.ndarray,
    out_means: np.ndarray,
) -> None:
    """Moves 3, 1 and 2 in turn. Each row of the output gets the state after ``thin`` more sweeps.

    ``translations`` holds a sweep's mean number of calls of `translate`, and the sum of their results.
    ``seen`` is for `redraw_missing`, or else empty. ``anchored`` says that there is a prior mean.
    """
    for step in range(thin * len(out_means)):
        if len(seen):
            redraw_missing(rng, prior, points, judges.design @ mean, z, seen)
        draw_gaps(rng, judges, points, mean, z)
        few = _pseudo_judges(judges.design, z, points.shape[1])
        if anchored:  # under a prior mean, the free moves are poor proposals
            x = _vectors(rng, few, points, mean)
            points[:] = constrained_points(rng, prior, x, few.z)
            draw_mean(rng, prior, anchored, few.judges, dot(few.design.T, x), mean)
        for _ in range(2):
            x = _vectors(rng, few, points, mean)
            new = free_points(rng, prior, x, few.z)
            if accept(rng, log_correction(prior, new, mean) - log_correction(prior, points, mean)):
                points[:] = new
            _linear_map(rng, prior, few, x, points, mean)
            _free_mean(rng, prior, few, points, mean)
        _stretch(rng, prior, few, points, mean)
        z *= _rescale(rng, prior, few, points, mean)
        for _ in range(int(translations[0] + uniform(rng))):
            translations[1] += translate(rng, judges, prior, points, mean, z)
        constrain(points, mean)
        out_points[step // thin], out_means[step // thin] = points, mean
