"""Geweke's test: alternate the sampler with fresh data, and the prior must stay the prior."""

import inspect

import numba
import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from ranklib import mcmc
from ranklib.joint import _probit_updates, _rank_updates
from ranklib.joint._chain import UPDATES, Sampler, first_tuning, plan_factor, sweeps
from ranklib.joint._design import arrange
from ranklib.joint._sparse_cholesky import analyse
from ranklib.joint._state import SHIFT, Priors, State

# Four subjects in two species: two rankings, and two assessments of trials.
ASSESSMENT = np.repeat([0, 1, 2, 3], [4, 3, 3, 2])
SUBJECT = np.array([0, 1, 2, 3, 0, 2, 3, 0, 1, 2, 1, 3])
TRIALS = np.array([0] * 7 + [2, 1, 3, 1, 1])
LEVEL, EFFECT = np.column_stack([SUBJECT, 4 + SUBJECT // 2]), np.repeat([0, 1], [4, 2])
PRIORS = Priors(2.0, 5.0, 0.4, 0.3, np.array([1.5, 1.0, 2.5]))


def fresh_data(rng, shares, effects, kappa, cutpoint):
    """The model, written from its definition."""
    mean, sd = effects[LEVEL].sum(axis=1), np.sqrt(shares[-1])
    z, rank, successes = rng.normal(mean, sd), np.full(12, np.nan), np.zeros(12, int)
    for j in (0, 1):
        cells = sorted(np.flatnonzero(j == ASSESSMENT), key=lambda c: -z[c])
        rank[cells[0]] = 1
        for above, c in zip(cells, cells[1:], strict=False):
            rank[c] = rank[above] + (rng.random() > np.exp((z[c] - z[above]) / kappa[j]))
    for c in range(7, 12):
        successes[c] = (rng.normal(mean[c], sd, TRIALS[c]) > cutpoint[ASSESSMENT[c] - 2]).sum()
    layout, order = arrange(ASSESSMENT, rank, successes, TRIALS, LEVEL, EFFECT)
    latents, direction = (mean[order], z[order], np.zeros(12)), rng.choice([-1.0, 1.0], 6)
    return layout, State(shares, effects, kappa, cutpoint, *latents, direction)


def worst_z(update, cowles=True, tie_shift=True, priors=PRIORS, steps=15_000, shared=False):
    rng, sampler = np.random.default_rng(0), Sampler(UPDATES.index(update), cowles, tie_shift, 3)
    parameters = np.full(3, 1 / 3), np.zeros(6), np.full(2, 0.4), np.zeros(2)
    layout, state = fresh_data(rng, *parameters)
    sparse, tuning, draws = plan_factor(layout, update), first_tuning(state), np.empty((steps, 13))
    if shared:  # one intercept for all the assessments, as in a large table
        sparse = analyse(np.column_stack([layout.level, np.full(12, 6)]), layout.trials, 7, 1000)
    tuning.step[SHIFT] = 1.0
    for step in range(steps):
        layout, state = fresh_data(rng, *parameters)
        if update != "single":  # fresh ranks put the cells in a new order
            sparse.column[:, :2] = sparse.place[layout.level]
        sweeps(rng, layout, priors, sparse, sampler, state, tuning, draws[step : step + 1])
    shares, alpha = draws[:, :3], PRIORS.dirichlet
    uniforms = np.column_stack([
        stats.beta.cdf(shares, alpha, alpha.sum() - alpha),
        stats.norm.cdf(draws[:, 3:9] / np.sqrt(shares[:, EFFECT])),
        stats.gamma.cdf(draws[:, 9:11], 2, scale=1 / 5),
        stats.cauchy.cdf(draws[:, 11:], 0.4, 0.3),
    ])  # fmt: skip
    centred = np.column_stack([uniforms - 1 / 2, (uniforms - 1 / 2) ** 2 - 1 / 12])[None]
    if not cowles or update != "collapsed":  # a random walk roams a Cauchy too slowly to judge it
        centred = np.delete(centred, [11, 12, 24, 25], axis=2)
    return np.abs(centred.mean(axis=(0, 1)) / mcmc.mcse(centred)).max()


@pytest.mark.parametrize(
    "options", [("collapsed",), ("collapsed", False, False), ("block",), ("single", False)]
)
def test_the_sampler_keeps_the_joint_distribution(options):
    assert worst_z(*options) < 4.5


def test_assessments_that_share_an_intercept_keep_it_too():
    assert worst_z("collapsed", shared=True) < 4.5


def test_it_catches_a_missing_hastings_factor():
    # Forgetting that equation 9's proposal is lognormal lowers the ratio's exponent by one.
    assert worst_z("single", priors=PRIORS._replace(shape=1.0), steps=3000) > 8


def worst_z_of_latents(move, draws=3000):
    """A fault in a move of the latent scores hardly reaches the parameters, so watch the scores."""
    rng, changes = np.random.default_rng(0), []

    def summary(layout, state):
        z, errors = state.z[:7], (state.z - state.mean)[:7]
        ties = sum(map(np.ptp, np.split(z, layout.tiers[1:-1])))
        return np.array(
            [*map(np.ptp, (z[:4], z[4:])), z @ z, errors @ errors, ties, sum(state.kappa)]
        )

    for _ in range(draws):
        parameters = np.full(3, 1 / 3), rng.normal(0, 0.5, 6), rng.gamma(2, 1 / 5, 2), np.zeros(2)
        layout, state = fresh_data(rng, *parameters)
        before, tuning = summary(layout, state), first_tuning(state)
        tuning.step[SHIFT] = 1.0
        for _ in range(10):
            move(rng, layout, state, tuning)
        changes.append(summary(layout, state) - before)
    moved = np.array(changes)[:, np.any(changes, axis=0)]
    return np.abs(stats.ttest_1samp(moved, 0).statistic).max()


def broken(kernel, right, wrong):
    source = inspect.getsource(kernel).partition("\n")[2]
    assert source.count(right) == 1
    scope = dict(kernel.__wrapped__.__globals__)
    exec(source.replace(right, wrong), scope)
    return numba.njit(scope[kernel.__name__], error_model="numpy")


@pytest.mark.parametrize(
    "name, right, wrong",
    [
        ("update_scores", "then - now", "0.0"),
        ("shift_tiers", "+ np.log(here) - np.log(there)", "- np.log(here) + np.log(there)"),
        ("update_gaps", "_apart(new, kappa)", "1.0"),
        ("spread_ties", "(priors.shape + tied)", "priors.shape"),
    ],
)
def test_a_broken_move_of_the_scores_is_caught_and_ours_is_not(name, right, wrong):
    def worst(kernel):
        names = list(inspect.signature(kernel).parameters)

        def move(rng, layout, state, tuning):
            given = locals() | {"priors": PRIORS, "smallest": 1}
            kernel(*(given[key] for key in names))

        return worst_z_of_latents(move)

    assert (
        worst(getattr(_rank_updates, name))
        < 4.5
        < worst(broken(getattr(_rank_updates, name), right, wrong))
    )


def test_the_walk_of_separated_effects_keeps_their_law():
    def worst(walk):
        rng, changes, trials = np.random.default_rng(0), [], np.full(12, 6)
        for _ in range(4000):
            shares, cutpoint = np.array([0.5, 0.3, 0.2]), np.array([0.3, -0.5, 0, 1])
            effects = rng.normal(0, np.sqrt(shares[EFFECT]))
            mean = effects[LEVEL].sum(axis=1)
            won = rng.binomial(trials, ndtr((mean - cutpoint[ASSESSMENT]) / 0.2**0.5))
            layout = arrange(ASSESSMENT, np.full(12, np.nan), won, trials, LEVEL, EFFECT)[0]
            state, before = State(shares, effects, mean[:0], cutpoint, *[mean] * 4), effects**2
            for _ in range(10 * bool(len(layout.separated))):
                walk(rng, layout, state)
            np.testing.assert_allclose(mean, effects[LEVEL].sum(axis=1), atol=1e-12)
            changes.append((effects**2 - before).sum())
        return abs(stats.ttest_1samp(changes, 0).statistic)

    wrong = broken(_probit_updates.walk_separated, "step[i] / 2", "step[i]")
    assert worst(_probit_updates.walk_separated) < 4.5 < worst(wrong)
