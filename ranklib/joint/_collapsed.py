"""Beyond the supplement: the variance shares, with everything linear integrated out.

Measure each trial's latent value from its cutpoint, and let each ranking slide freely. Effects,
cutpoints and slides are then coefficients of one normal regression, since a Cauchy is a normal with
a random precision. Its marginal likelihood is one sparse Cholesky factor away.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, leaf, span
from ranklib.joint._design import Layout
from ranklib.joint._effect_moves import refresh_means
from ranklib.joint._sparse import Sparse, draw, factor
from ranklib.joint._state import SHARES, Priors, State, Tuning, tally
from ranklib.mcmc._normal import accept


class Regression(NamedTuple):
    """The unknowns are the effects' levels, the rankings' slides, and minus the cutpoints."""

    sums: np.ndarray  # Z'w
    squares: float  # w'w
    latents: int  # how many values scale, not counting the slides
    kappas: float  # their sum
    precision: np.ndarray  # of each cutpoint's prior
    diagonal: np.ndarray  # room to work


@kernel
def _regression(
    rng: Generator, layout: Layout, priors: Priors, sparse: Sparse, state: State
) -> Regression:
    place, level, rankings = sparse.place, layout.level, len(state.kappa)
    sums, precision = np.zeros(len(place)), np.empty(len(state.cutpoint))
    squares, latents, kappas = 0.0, -rankings, 0.0
    for j in range(rankings + len(precision)):
        if j < rankings:
            start = layout.tiers[layout.ranked[j]]
            stop = layout.tiers[layout.ranked[j + 1]]
            cut = 0.0
            kappas += state.kappa[j]
        else:
            start = layout.tried[j - rankings]
            stop = layout.tried[j - rankings + 1]
            cut = state.cutpoint[j - rankings]
            precision[j - rankings] = (
                2 * rng.standard_exponential() / (priors.scale**2 + (cut - priors.location) ** 2)
            )
        for c in span(start, stop):
            w = state.z[c] - layout.trials[c] * cut
            squares = squares + state.spread[c] + w * w / layout.trials[c]
            latents = latents + layout.trials[c]
            sums[place[len(state.effects) + j]] += w
            for p in range(level.shape[1]):
                sums[place[level[c, p]]] += w
    return Regression(sums, squares, latents, kappas, precision, np.empty(len(place)))


@leaf
def _log_target(
    layout: Layout,
    priors: Priors,
    sparse: Sparse,
    data: Regression,
    shares: np.ndarray,
    grow: float,
    vector: np.ndarray,
    factored: np.ndarray,
) -> float:
    """The log density of the shares' logits, with latent values and kappas scaled by exp(grow)."""
    place, levels, diagonal, error = sparse.place, len(layout.effect), data.diagonal, shares[-1]
    rankings, scale, sd = len(layout.ranked) - 1, math.exp(grow), math.sqrt(error)
    total = (data.latents + rankings * priors.shape) * grow - priors.rate * scale * data.kappas
    total -= (
        scale**2 * data.squares / error
        + (data.latents - levels - len(data.precision)) * math.log(error)
    ) / 2
    for k in range(len(place)):
        vector[k], diagonal[k] = data.sums[k] * (scale / sd), 0.0
    start = 0
    for p in range(len(shares)):
        stop, ratio = start, error / shares[p]
        while stop < levels and layout.effect[stop] == p:
            diagonal[place[stop]], stop = ratio, stop + 1
        total = total + (priors.dirichlet[p] - (stop - start) / 2) * math.log(shares[p])
        start = stop
    for j in range(len(data.precision)):
        k = place[levels + rankings + j]
        diagonal[k] = data.precision[j] * error
        vector[k] -= data.precision[j] * priors.location * sd
    return total + factor(sparse, diagonal, vector, factored)


@inline
def _choose_move(rng: Generator, tuning: Tuning, p: int) -> int:
    """A share moves with the latent values fixed, which suits an effect that is much like the
    error, or with them following the error's scale, which suits many trials. Favour the longer step."""
    fixed, following = tuning.step[SHARES, 2 * p] ** 2, tuning.step[SHARES, 2 * p + 1] ** 2
    return 2 * p + (rng.random() < min(max(following / (fixed + following), 0.1), 0.9))


@kernel
def update(
    rng: Generator, layout: Layout, priors: Priors, sparse: Sparse, state: State, tuning: Tuning
) -> None:
    """Move the shares and the overall scale, then draw the regression's coefficients."""
    data = _regression(rng, layout, priors, sparse, state)
    shares = state.shares
    place = sparse.place
    effects, grow, new = len(shares) - 1, 0.0, np.empty(len(shares))
    vector, factored = np.empty(len(place)), np.empty(len(sparse.gram))
    spare, spare_factor = np.empty(len(place)), np.empty(len(sparse.gram))
    now = _log_target(layout, priors, sparse, data, shares, grow, vector, factored)
    # Each share moves twice, and last the latent values scale. A move keeps its heading until it is
    # rejected (Gustafson, 1998), and its steps are never tiny, so few factors are wasted.
    for turn in range(2 * effects + 1):
        p = turn % effects if turn < 2 * effects else effects
        move = _choose_move(rng, tuning, p) if p < effects else turn
        step = state.heading[move] * tuning.step[SHARES, move] * (0.5 + rng.random())
        boost = math.expm1(step) if p < effects else 0.0
        for q in range(len(shares)):
            new[q] = shares[q] * (1 + boost * (q == p)) / (1 + boost * shares[p])
        moved = grow + (step if p == effects else move % 2 * math.log(new[-1] / shares[-1]) / 2)
        then = _log_target(layout, priors, sparse, data, new, moved, spare, spare_factor)
        if tally(tuning, SHARES, move, accept(rng, then - now)):
            now, grow = then, moved
            vector, spare, factored, spare_factor = spare, vector, spare_factor, factored
            for q in range(len(shares)):
                shares[q] = new[q]
        else:
            state.heading[move] *= -1

    draw(rng, sparse, factored, vector)
    scale = math.exp(grow)
    sd = math.sqrt(shares[-1])
    levels = len(state.effects)
    rankings = len(state.kappa)
    for i in range(levels):
        state.effects[i] = sd * vector[place[i]]
    for j in range(rankings):
        state.kappa[j] *= scale
        for c in span(layout.tiers[layout.ranked[j]], layout.tiers[layout.ranked[j + 1]]):
            state.z[c] = scale * state.z[c] - sd * vector[place[levels + j]]
    for j in range(len(state.cutpoint)):  # trials' latent values are drawn afresh before any use
        state.cutpoint[j] = -sd * vector[place[levels + rankings + j]]
    refresh_means(layout, state)
