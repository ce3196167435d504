"""Move 3 of the chapter "A faster sampler for the map", which replaces step 1 of the Gibbs sampler.

A utility is hemmed in by its neighbours, but the gaps of an ordered sample are nearly independent.
So each gap between tiers is drawn, lifting everything above it. Items in a tier then move singly.

With her vector and her mean utility integrated out, a judge's utilities have the precision I − WW',
where W has a column for that mean and one for each dimension. So all that a draw needs to know of
her other utilities is her ``scores``, W'(z − expected).
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel, leaf
from ranklib.mcmc._truncated import excess, truncated
from ranklib.wandering._linear import dot, inverse_root
from ranklib.wandering._patterns import Judges, bounds, extremes


@leaf
def _between_tiers(
    rng: Generator,
    judges: Judges,
    w: np.ndarray,
    expected: np.ndarray,
    z: np.ndarray,
    scores: np.ndarray,
    work: tuple[np.ndarray, ...],
) -> None:
    """All judges' first gaps, then all their second gaps, and so on. ``work`` is arrays of zeros.

    Each stage has its own loop over judges, so that the processor need not wait for any one of them.
    """
    (n, items), order = z.shape, judges.order
    # The first two sum the rows of W, and the residuals, over the items above the gap.
    loading, lifts, rows = work
    residual, slope, precision, gap, sd, low = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    for s in range(items - 1):
        for j in range(n):
            residual[j] += z[j, order[j, s]] - expected[j, order[j, s]]
            slope[j], precision[j], gap[j] = residual[j], s + 1, math.inf
            if judges.after[j, s] == s + 1 < judges.ranked[j]:  # or no tier ends here
                gap[j] = extremes(judges, j, s, z)[0] - extremes(judges, j, s + 1, z)[1]
        for t in range(len(scores)):
            for j in range(n):
                loading[t, j] += w[order[j, s], t]
            for j in range(n):
                slope[j] -= loading[t, j] * scores[t, j]
                precision[j] -= loading[t, j] ** 2
        for j in range(n):
            sd[j] = 1 / np.sqrt(precision[j])
            low[j] = sd[j] * (slope[j] - gap[j] * precision[j])
        for j in range(n):
            if gap[j] < math.inf:
                lifts[s, j] = sd[j] * excess(rng, low[j]) - gap[j]
                residual[j] += (s + 1) * lifts[s, j]
        for t in range(len(scores)):
            for j in range(n):
                scores[t, j] += loading[t, j] * lifts[s, j]
    for j in range(n):
        lift = -w[0, 0] * scores[0, j]  # which centres her utilities
        for s in range(items - 1, -1, -1):
            lift += lifts[s, j]
            z[j, order[j, s]] += lift


@leaf
def _within_tiers(
    rng: Generator,
    judges: Judges,
    w: np.ndarray,
    expected: np.ndarray,
    z: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Each tied or missing item, given the others."""
    for j in range(len(z)):
        if not judges.partial[j]:
            continue
        for s in range(len(w)):
            if judges.after[j, s] - judges.first[j, s] != 1:
                item = judges.order[j, s]
                old, slope, precision = z[j, item], z[j, item] - expected[j, item], 1.0
                for t in range(len(scores)):
                    slope -= w[item, t] * scores[t, j]
                    precision -= w[item, t] ** 2
                low, high = bounds(judges, j, s, z)
                centre, sd = old - slope / precision, 1 / np.sqrt(precision)
                z[j, item] = truncated(rng, centre, sd, low, high)
                for t in range(len(scores)):
                    scores[t, j] += w[item, t] * (z[j, item] - old)


@kernel
def draw_gaps(
    rng: Generator, judges: Judges, points: np.ndarray, mean: np.ndarray, z: np.ndarray
) -> None:
    """Move 3 of "A faster sampler for the map": update every judge's row of ``z``, and centre it."""
    items, dims = points.shape
    w = np.full((items, dims + 1), 1 / math.sqrt(items))
    w[:, 1:] = dot(points, inverse_root(dot(points.T, points), 1.0).T)
    expected = judges.design @ dot(mean, points.T)
    scores = w.T @ (z - expected).T
    _within_tiers(rng, judges, w, expected, z, scores)
    work = np.zeros(scores.shape), np.zeros(z.T.shape), np.zeros((6, len(z)))
    _between_tiers(rng, judges, w, expected, z, scores, work)
