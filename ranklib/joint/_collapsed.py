"""The moves of the chapter "A faster sampler for the joint model", with everything linear integrated out.

Give each assessment an intercept, which moves its latent scores and its cutpoint together. Effects
and intercepts are then coefficients of one normal regression, since a Cauchy is a normal with a
random precision. Its marginal likelihood is one sparse Cholesky factor away.

Many assessments of many subjects would fill that factor. But of assessments that have effects in
common, only the common level is confounded with those effects, so they can share one intercept.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, leaf, span
from ranklib.joint._design import Layout
from ranklib.joint._effect_updates import refresh_means
from ranklib.joint._sparse_cholesky import Sparse, draw, factor
from ranklib.joint._state import SHARES, Priors, State, Tuning, metropolis
from ranklib.mcmc._random import exponential, normal, uniform


class Regression(NamedTuple):
    """The unknowns are the effects' levels, then the intercepts."""

    sums: np.ndarray  # Z'z
    squares: float  # z'z
    latents: int  # how many values that sums over
    kappas: float  # their sum
    precision: np.ndarray  # of each cutpoint's prior
    diagonal: np.ndarray  # room to work


@kernel
def _regression(
    rng: Generator, layout: Layout, priors: Priors, sparse: Sparse, state: State
) -> Regression:
    """Move 1's regression. If assessments share their intercepts, each first takes one of its own."""
    z, trials, size, error = state.z, layout.trials, len(sparse.place), state.shares[-1]
    rankings, shared = len(state.kappa), size < len(state.effects) + len(layout.cells) - 1
    sums, precision = np.zeros(size), np.zeros(len(state.cutpoint))
    squares, latents, kappas = 0.0, 0, 0.0
    for j in range(len(layout.cells) - 1):
        cells, weight, pull, intercept = span(layout.cells[j], layout.cells[j + 1]), 0.0, 0.0, 0.0
        if j < rankings:
            kappas += state.kappa[j]
        else:
            off = state.cutpoint[j - rankings] - priors.location
            weight = 2 * exponential(rng) / (priors.scale**2 + off * off)
            precision[j - rankings], pull = weight, weight * off
        if shared:
            for c in cells:
                weight += trials[c] / error
                pull += (z[c] - trials[c] * state.mean[c]) / error
            intercept = (pull + np.sqrt(weight) * normal(rng)) / weight
            if j >= rankings:
                state.cutpoint[j - rankings] -= intercept
        for c in cells:
            z[c] -= trials[c] * intercept
            squares += state.spread[c] + z[c] * z[c] / trials[c]
            latents += trials[c]
            for p in range(sparse.column.shape[1]):
                sums[sparse.column[c, p]] += z[c]
    return Regression(sums, squares, latents, kappas, precision, np.zeros(size))


@leaf
def _log_target(
    layout: Layout,
    priors: Priors,
    sparse: Sparse,
    data: Regression,
    state: State,
    shares: np.ndarray,
    log_scale: float,
    vector: np.ndarray,
    factored: np.ndarray,
) -> float:
    """Move 2's target: the log density of the shares' logits, with the regression integrated out.

    Latent scores, kappas and cutpoints are scaled by exp(log_scale).
    """
    place, levels, diagonal, error = sparse.place, len(layout.effect), data.diagonal, shares[-1]
    rankings, scale, sd = len(state.kappa), np.exp(log_scale), np.sqrt(error)
    free = data.latents - len(place)
    total = (free + levels + len(data.precision) + rankings * priors.shape) * log_scale
    total -= priors.rate * scale * data.kappas
    total -= (scale * scale * data.squares / error + free * np.log(error)) / 2
    for k in range(len(place)):
        vector[k], diagonal[k] = data.sums[k] * (scale / sd), 0.0
    start = 0
    for p in range(len(shares)):
        stop, ratio = start, error / shares[p]
        while stop < levels and layout.effect[stop] == p:
            diagonal[place[stop]], stop = ratio, stop + 1
        total += (priors.dirichlet[p] - (stop - start) / 2) * np.log(shares[p])
        start = stop
    for j in range(len(data.precision)):
        k, off = sparse.column[layout.tried[j], -1], scale * state.cutpoint[j] - priors.location
        diagonal[k] += data.precision[j] * error
        vector[k] += data.precision[j] * off * sd
        total -= data.precision[j] * off * off / 2
    return total + factor(sparse, diagonal, vector, factored)


@inline
def _choose_move(rng: Generator, tuning: Tuning, p: int) -> int:
    """A share moves with the latent scores fixed, which suits an effect that is much like the
    error, or with them following the error's scale, which suits many trials. Favour the longer step."""
    fixed, following = tuning.step[SHARES, 2 * p] ** 2, tuning.step[SHARES, 2 * p + 1] ** 2
    return 2 * p + (uniform(rng) < min(max(following / (fixed + following), 0.1), 0.9))


@kernel
def update(
    rng: Generator, layout: Layout, priors: Priors, sparse: Sparse, state: State, tuning: Tuning
) -> None:
    """Move 2 twice for each share, and then move 1, which draws the regression's coefficients.

    It is a guided walk (Gustafson, 1998): a move keeps its direction until it is rejected. Its
    steps are never tiny, so few factors are wasted.
    """
    data, shares = _regression(rng, layout, priors, sparse, state), state.shares
    effects, log_scale, new = len(shares) - 1, 0.0, np.zeros(len(shares))
    vector, factored = np.zeros(len(sparse.place)), np.zeros(len(sparse.gram))
    spare, spare_factor = np.zeros(len(sparse.place)), np.zeros(len(sparse.gram))
    now = _log_target(layout, priors, sparse, data, state, shares, log_scale, vector, factored)
    for turn in range(2 * effects):
        p = turn % effects
        move = _choose_move(rng, tuning, p)
        boost = math.expm1(state.direction[move] * tuning.step[SHARES, move] * (0.5 + uniform(rng)))
        for q in range(len(shares)):
            new[q] = shares[q] * (1 + boost * (q == p)) / (1 + boost * shares[p])
        moved = log_scale + move % 2 * np.log(new[-1] / shares[-1]) / 2
        then = _log_target(layout, priors, sparse, data, state, new, moved, spare, spare_factor)
        if metropolis(rng, tuning, SHARES, move, then - now):
            now, log_scale = then, moved
            vector, spare, factored, spare_factor = spare, vector, spare_factor, factored
            for q in range(len(shares)):
                shares[q] = new[q]
        else:
            state.direction[move] *= -1

    draw(rng, sparse, factored, vector)
    scale, sd, rankings = np.exp(log_scale), np.sqrt(shares[-1]), len(state.kappa)
    for i in range(len(state.effects)):
        state.effects[i] = sd * vector[sparse.place[i]]
    for j in range(len(layout.cells) - 1):
        intercept = sd * vector[sparse.column[layout.cells[j], -1]]
        if j < rankings:
            state.kappa[j] *= scale
            for c in span(layout.cells[j], layout.cells[j + 1]):
                state.z[c] = scale * state.z[c] - intercept
        else:  # trials' latent scores are drawn afresh before any use
            state.cutpoint[j - rankings] = scale * state.cutpoint[j - rankings] - intercept
    refresh_means(layout, state)
