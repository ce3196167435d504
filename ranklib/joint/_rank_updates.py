"""The latent scores of ranks, and kappa: steps 3 and 4 of the chapter "Ranks and trials on one scale".

Neighbours a gap g apart are tied with probability exp(−g / kappa). Within a tier, a set of tied
cells, those gaps add up to its range, so the likelihood needs only its lowest and highest score.
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, leaf, span
from ranklib.joint._design import Layout
from ranklib.joint._state import (
    GAP,
    KAPPA,
    LATENT,
    SHIFT,
    SPREAD,
    Priors,
    State,
    Tuning,
    metropolis,
)
from ranklib.mcmc._normal import cdf
from ranklib.mcmc._random import normal
from ranklib.mcmc._truncated import excess, truncated


@inline
def _apart(gap: float, kappa: float) -> float:
    """The probability that neighbours are not tied."""
    x = min(gap / kappa, 40.0)  # also if kappa is 0
    return 1 - np.exp(-x) if x > 1e-3 else -np.expm1(-x)  # expm1 is slower


@inline
def _extremes(z: np.ndarray, start: int, stop: int, skip: int) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for c in span(start, stop):
        if np.int64(c) != skip:
            low, high = min(low, z[c]), max(high, z[c])
    return low, high


@inline
def _bounds(layout: Layout, z: np.ndarray, j: int, t: int) -> tuple[float, float]:
    """Equation 4: the top of the tier below t, and the bottom of the one above."""
    tiers, floor, ceiling = layout.tiers, -math.inf, math.inf
    if t > layout.ranked[j]:
        floor = _extremes(z, tiers[t - 1], tiers[t], -1)[1]
    if t + 1 < layout.ranked[j + 1]:
        ceiling = _extremes(z, tiers[t + 1], tiers[t + 2], -1)[0]
    return floor, ceiling


@inline
def _tier_log(floor: float, low: float, high: float, ceiling: float, kappa: float) -> float:
    apart = np.log(_apart(low - floor, kappa) * _apart(ceiling - high, kappa))
    return apart - (high - low) / kappa if kappa else apart


@leaf
def update_scores(
    rng: Generator, layout: Layout, state: State, tuning: Tuning, smallest: int
) -> None:
    """Step 3 (equations 4 and 5), in tiers of at least ``smallest`` cells."""
    z, tiers, sd = state.z, layout.tiers, math.sqrt(state.shares[-1])
    for j in range(len(state.kappa)):
        for t in range(layout.ranked[j], layout.ranked[j + 1]):
            if tiers[t + 1] - tiers[t] < smallest:
                continue
            floor, ceiling = _bounds(layout, z, j, t)
            low, high = _extremes(z, tiers[t], tiers[t + 1], -1)
            now = _tier_log(floor, low, high, ceiling, state.kappa[j])
            for c in range(tiers[t], tiers[t + 1]):
                inside = low < z[c] < high
                others = (low, high) if inside else _extremes(z, tiers[t], tiers[t + 1], c)
                new = truncated(rng, state.mean[c], sd, floor, ceiling)
                ends = min(others[0], new), max(others[1], new)
                then = _tier_log(floor, ends[0], ends[1], ceiling, state.kappa[j])
                if metropolis(rng, tuning, LATENT, j, then - now):
                    z[c], now, (low, high) = new, then, ends


@leaf
def shift_tiers(
    rng: Generator, layout: Layout, state: State, tuning: Tuning, smallest: int
) -> None:
    """Move a tier as one (equations 6 to 8), as under "Tied scores hold each other"."""
    z, tiers = state.z, layout.tiers
    for j in range(len(state.kappa)):
        step, kappa = tuning.step[SHIFT, j], state.kappa[j]
        for t in range(layout.ranked[j], layout.ranked[j + 1]):
            if tiers[t + 1] - tiers[t] < smallest:
                continue
            floor, ceiling = _bounds(layout, z, j, t)
            low, high = _extremes(z, tiers[t], tiers[t + 1], -1)
            down, up = floor - low, ceiling - high
            delta = truncated(rng, 0.0, step, down, up)
            ratio = _tier_log(floor, low + delta, high + delta, ceiling, kappa)
            ratio -= _tier_log(floor, low, high, ceiling, kappa)
            for c in span(tiers[t], tiers[t + 1]):
                ratio -= delta * (z[c] - state.mean[c] + delta / 2) / state.shares[-1]
            here = cdf(up / step) - cdf(down / step)
            there = cdf((up - delta) / step) - cdf((down - delta) / step)
            if metropolis(rng, tuning, SHIFT, j, ratio + np.log(here) - np.log(there)):
                for c in range(tiers[t], tiers[t + 1]):
                    z[c] += delta


@leaf
def update_kappa(
    rng: Generator, layout: Layout, priors: Priors, state: State, tuning: Tuning
) -> None:
    """Step 4 (equation 9)."""
    z, tiers = state.z, layout.tiers
    for j in range(len(state.kappa)):
        old, step = state.kappa[j], tuning.step[KAPPA, j] * normal(rng)
        new, floor = old * math.exp(step), -math.inf
        ratio = priors.shape * step - priors.rate * (new - old)
        for t in range(layout.ranked[j], layout.ranked[j + 1]):
            low, high = _extremes(z, tiers[t], tiers[t + 1], -1)
            ratio -= (high - low) * (1 / new - 1 / old)
            ratio += np.log(_apart(low - floor, new) / _apart(low - floor, old))
            floor = high
        if metropolis(rng, tuning, KAPPA, j, ratio):
            state.kappa[j] = new


@leaf
def update_gaps(rng: Generator, layout: Layout, state: State, tuning: Tuning) -> None:
    """Move 3 of "A faster sampler for the joint model": redraw each gap between tiers."""
    z, mean, tiers, variance = state.z, state.mean, layout.tiers, state.shares[-1]
    for j in range(len(state.kappa)):
        first, last = layout.ranked[j], layout.ranked[j + 1]
        size, kappa = tiers[last] - tiers[first], state.kappa[j]
        upper = lower = lift = lifted = 0.0
        for c in span(tiers[first], tiers[last]):
            upper += z[c] - mean[c]
        floor = -math.inf
        for t in range(first, last):
            low, high = _extremes(z, tiers[t], tiers[t + 1], -1)
            if t > first:
                below = tiers[t] - tiers[first]
                gap, sd = low - floor, math.sqrt(variance * size / (below * (size - below)))
                centre = gap - (upper / (size - below) + lift - lower / below)
                new = sd * excess(rng, -centre / sd)
                if metropolis(rng, tuning, GAP, j, np.log(_apart(new, kappa) / _apart(gap, kappa))):
                    lift += new - gap
            for c in span(tiers[t], tiers[t + 1]):
                upper -= z[c] - mean[c]
                z[c] += lift
                lower, lifted = lower + z[c] - mean[c], lifted + lift
            floor = high
        for c in span(tiers[first], tiers[last]):
            z[c] -= lifted / size


@leaf
def spread_ties(
    rng: Generator, layout: Layout, priors: Priors, state: State, tuning: Tuning
) -> None:
    """Scale kappa and the tiers' widths together, as each pins the other.

    See "What the library adds" in "A faster sampler for the joint model".
    """
    z, mean, tiers = state.z, state.mean, layout.tiers
    for j in range(len(state.kappa)):
        first, last = layout.ranked[j], layout.ranked[j + 1]
        tied = tiers[last] - tiers[first] - (last - first)
        if tied == 0:
            continue
        old, step = state.kappa[j], tuning.step[SPREAD, j] * normal(rng)
        stretch = math.expm1(step)
        ratio = (priors.shape + tied) * step - priors.rate * old * stretch
        floor = new_floor = -math.inf
        for t in range(first, last):
            low, high = _extremes(z, tiers[t], tiers[t + 1], -1)
            for c in range(tiers[t], tiers[t + 1]):
                delta = stretch * (z[c] - (low + high) / 2)
                ratio -= delta * (z[c] - mean[c] + delta / 2) / state.shares[-1]
            gap = max(low - stretch * (high - low) / 2 - new_floor, 0.0)
            ratio += np.log(_apart(gap, old * (1 + stretch)) / _apart(low - floor, old))
            floor, new_floor = high, high + stretch * (high - low) / 2
        if metropolis(rng, tuning, SPREAD, j, ratio):
            state.kappa[j] = old * (1 + stretch)
            for t in range(first, last):
                low, high = _extremes(z, tiers[t], tiers[t + 1], -1)
                for c in range(tiers[t], tiers[t + 1]):
                    z[c] += stretch * (z[c] - (low + high) / 2)
