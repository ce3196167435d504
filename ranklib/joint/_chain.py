"""One chain: its start, its sweep and its tuning."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from ranklib._core.jit import kernel
from ranklib.joint import _collapsed, _effect_moves, _rank_moves, _trial_moves
from ranklib.joint._design import Layout
from ranklib.joint._sparse import Sparse, analyse
from ranklib.joint._state import MOVES, SHARES, Priors, State, Tuning
from ranklib.mcmc._chains import Chain

UPDATES = ["single", "block", "collapsed"]
SINGLE, BLOCK, COLLAPSED = range(3)


class Sampler(NamedTuple):
    update: int
    cowles: bool
    tie_shift: bool
    thin: int


def plan_factor(layout: Layout, update: str) -> Sparse | None:
    """The sparse structure that an update needs, or None if its factor would be too costly."""
    nodes, size, weights = layout.level, len(layout.effect), layout.trials
    if update == "single":
        nodes, size, weights = nodes[:1, :1] * 0, 1, weights[:1]
    if update == "collapsed":
        cells = np.diff(np.append(layout.tiers[layout.ranked[:-1]], layout.tried))
        nodes = np.column_stack([nodes, size + np.repeat(np.arange(len(cells)), cells)])
        size += len(cells)
    return analyse(nodes, weights, size, most_work=min(2_000_000 + 200 * len(nodes), 30_000_000))


@kernel
def sweeps(
    rng: Generator,
    layout: Layout,
    priors: Priors,
    sparse: Sparse,
    sampler: Sampler,
    state: State,
    tuning: Tuning,
    out: np.ndarray,
) -> None:
    """Each row of ``out`` gets the shares, effects, kappas and cutpoints after ``thin`` more sweeps."""
    added = sampler.update == COLLAPSED
    smallest = 2 if added else 1  # the gap move already serves a tier of one
    for row in range(len(out)):
        for sweep in range(sampler.thin):
            if sampler.cowles:  # the collapsed update draws cutpoints too, so it needs fewer walks
                _trial_moves.cowles(
                    rng, layout, priors, state, tuning, added, sweep == 0 or not added
                )
            if added and len(layout.lopsided):
                _trial_moves.walk_lopsided(rng, layout, state)
            _trial_moves.latents(rng, layout, priors, state, not sampler.cowles)
            _rank_moves.singly(rng, layout, state, tuning, smallest)
            if sampler.tie_shift:
                _rank_moves.shift_tiers(rng, layout, state, tuning, smallest)
            if priors.shape:
                _rank_moves.update_kappa(rng, layout, priors, state, tuning)
            if added:
                _rank_moves.by_gaps(rng, layout, state, tuning)
                if priors.shape:
                    _rank_moves.spread_ties(rng, layout, priors, state, tuning)
                _collapsed.update(rng, layout, priors, sparse, state, tuning)
                continue
            _effect_moves.update_shares(rng, layout, priors, state, tuning)
            if sampler.update == BLOCK:
                _effect_moves.as_block(rng, layout, sparse, state)
            else:
                _effect_moves.singly(rng, layout, state)
        at = 0
        for values in (state.shares, state.effects, state.kappa, state.cutpoint):
            for value in values:
                out[row, at], at = value, at + 1


def first_tuning(state: State) -> Tuning:
    shape = len(MOVES), max(len(state.kappa), len(state.cutpoint), 2 * len(state.shares))
    step = np.full(shape, 0.5)
    step[SHARES] = 0.2
    return Tuning(step, np.zeros(shape), np.zeros(shape))


def first_state(rng: Generator, layout: Layout, priors: Priors) -> State:
    """A random start that agrees with the ranks."""
    shares = rng.dirichlet(np.full(len(priors.dirichlet), 2.0))
    effects = rng.normal(size=len(layout.effect)) * np.sqrt(shares[layout.effect])
    kappa = rng.uniform(0.5, 1.5, len(layout.ranked) - 1) * priors.shape / priors.rate
    z, bounds = np.zeros(len(layout.level)), layout.tiers[layout.ranked]
    for start, stop in zip(bounds, bounds[1:], strict=False):
        z[start:stop] = np.sort(rng.normal(size=stop - start))
    cutpoint = rng.normal(size=len(layout.tried) - 1)
    mean, heading = effects[layout.level].sum(axis=1), np.ones(2 * len(shares))
    return State(shares, effects, kappa, cutpoint, mean, z, np.zeros(len(z)), heading)


class JointChain(Chain):
    def __init__(
        self, rng: Generator, layout: Layout, priors: Priors, sparse: Sparse, sampler: Sampler
    ) -> None:
        self.fixed = rng, layout, priors, sparse, sampler
        self.state = first_state(rng, layout, priors)
        self.tuning = first_tuning(self.state)

    def advance(self, start: int, stop: int) -> None:
        sweeps(*self.fixed, self.state, self.tuning, *self.rows(start, stop))

    def tune(self, steps: int) -> None:
        """Aim at 44% acceptance, the best for a random walk in one dimension."""
        step, accepted, tried = self.tuning
        rate = (accepted + 0.44) / (tried + 1)
        step[:] = np.minimum(step * (ndtri(0.22) / ndtri(rate / 2)).clip(0.2, 5), 5)
        accepted[:] = tried[:] = 0
