"""One chain: its start, its sweep and its tuning."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from ranklib._core.jit import kernel
from ranklib.joint import _collapsed, _effect_updates, _probit_updates, _rank_updates
from ranklib.joint._design import Layout, linked
from ranklib.joint._sparse_cholesky import Sparse, analyse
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
    level, size, weights = layout.level, len(layout.effect), layout.trials
    most = min(2_000_000 + 200 * len(level), 30_000_000)
    if update == "single":
        return analyse(level[:1, :1] * 0, weights[:1], 1, most_work=most)
    if update == "block":
        return analyse(level, weights, size, most_work=most)
    # An intercept for each assessment, for each set of them that every effect links, or one for all:
    # the first whose factor costs no more than the rest of a sweep does.
    own = np.repeat(np.arange(len(layout.cells) - 1), np.diff(layout.cells))
    sets = np.column_stack([linked(own, levels, own[-1] + 1) for levels in level.T])
    by_set = np.unique(sets, axis=0, return_inverse=True)[1].ravel()[own]
    cheap = min(2000 + 5 * int(weights.sum()), most)
    for intercept, work in [(own, cheap), (by_set, 2 * cheap), (0 * own, most)]:
        nodes = np.column_stack([level, size + intercept])
        if sparse := analyse(nodes, weights, size + intercept.max() + 1, most_work=work):
            break
    return sparse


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
    """Each row of ``out`` gets the shares, effects, kappas and cutpoints after ``thin`` more sweeps.

    A sweep takes steps 1 to 6 of the chapter "Ranks and trials on one scale".
    The collapsed update replaces the last two, and comes with our ``added`` moves.
    """
    added = sampler.update == COLLAPSED
    smallest = 2 if added else 1  # the gap move already serves a tier of one
    for row in range(len(out)):
        for sweep in range(sampler.thin):
            if sampler.cowles:  # the collapsed update draws cutpoints too, so it walks less
                walks = sweep == 0 or not added
                _probit_updates.cowles(rng, layout, priors, state, tuning, added, walks)
            if added:
                _probit_updates.walk_separated(rng, layout, state)
            _probit_updates.draw_scores(rng, layout, priors, state, not sampler.cowles)
            _rank_updates.update_scores(rng, layout, state, tuning, smallest)
            if sampler.tie_shift:
                _rank_updates.shift_tiers(rng, layout, state, tuning, smallest)
            if priors.shape:
                _rank_updates.update_kappa(rng, layout, priors, state, tuning)
            if added:
                _rank_updates.update_gaps(rng, layout, state, tuning)
                if priors.shape:
                    _rank_updates.spread_ties(rng, layout, priors, state, tuning)
                _collapsed.update(rng, layout, priors, sparse, state, tuning)
            else:
                _effect_updates.update_shares(rng, layout, priors, state, tuning)
                if sampler.update == BLOCK:
                    _effect_updates.draw_block(rng, layout, sparse, state)
                else:
                    _effect_updates.draw_singly(rng, layout, state)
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
    z = np.zeros(len(layout.level))
    for start, stop in pairwise(layout.cells[: len(layout.ranked)]):
        z[start:stop] = np.sort(rng.normal(size=stop - start))
    cutpoint = rng.normal(size=len(layout.tried) - 1)
    mean, direction = effects[layout.level].sum(axis=1), np.ones(2 * len(shares))
    return State(shares, effects, kappa, cutpoint, mean, z, np.zeros(len(z)), direction)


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
