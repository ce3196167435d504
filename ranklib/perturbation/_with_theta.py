"""The samplers whose state holds theta: the paper's, and the default on partial rankings.

With partial data the integral over theta has no closed form, so theta is part of a replica, and a
rung raises the likelihood to the power beta.
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, leaf, span
from ranklib.mcmc._elementary import log
from ranklib.mcmc._random import accept, uniform
from ranklib.perturbation import _few_items
from ranklib.perturbation._kernels import (
    Model,
    State,
    collapsed,
    count_errors,
    draw_theta,
    energy,
    log_prior_after,
    log_rising,
    orbit_weights,
    pick,
    redraw,
    shift,
)
from ranklib.perturbation._ladder import Ladder, swap_rungs

GIBBS, SANDWICH, LOCAL, ORBIT = range(4)
FEW_RANKINGS = 120  # beyond five items, equation 7 for partial answers dwarfs all other work


@leaf
def tabulate(error: np.ndarray, counts: np.ndarray, central: np.ndarray, m: np.ndarray) -> None:
    m[:] = 0
    for j in range(len(central)):
        count_errors(error, counts[j], central[j], 1, m)


@leaf
def central_weights(
    model: Model, beta: float, theta: np.ndarray, work: np.ndarray, out: np.ndarray
) -> None:
    """Equation 7 in logs, for every group and candidate ranking."""
    size, error, weights = len(theta), model.error, model.weights
    log_theta, row = work[0], work[1]
    for k in range(size):
        log_theta[k] = log(theta[k])
    for j in range(len(out)):
        for r in range(size):
            out[j, r] = model.log_prior[j, r]
    for u in range(weights.shape[1]):
        first, last = model.start[u], model.start[u + 1]
        if last - first == 1:
            errors = error[model.members[first]]
            for r in range(size):
                row[r] = log_theta[errors[r]]
        else:
            row[:] = 0
            for y in model.members[first:last]:
                for r in range(size):
                    row[r] += theta[error[y, r]]
            for r in range(size):
                row[r] = log(row[r])
        for j in range(len(out)):
            if weights[j, u]:
                n = beta * weights[j, u]
                for r in range(size):
                    out[j, r] += n * row[r]


@leaf
def impute(
    rng: Generator,
    model: Model,
    beta: float,
    central: np.ndarray,
    theta: np.ndarray,
    mass: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Share the raters of each partial answer among the rankings that it allows.

    Under tempering a cell of n raters counts as beta × n, and this shares out its whole part.
    """
    counts[:] = 0
    for j in range(len(central)):
        for u in range(model.weights.shape[1]):
            left, first = int(beta * model.weights[j, u]), model.start[u]
            last = model.start[u + 1] - first - 1
            if left and last:
                total = 0.0
                for i in range(last + 1):
                    total += theta[model.error[model.members[first + i], central[j]]]
                    mass[i] = total
                while last and left > 8:  # many raters: a binomial for each ranking
                    taken = rng.binomial(left, 1 - mass[last - 1] / mass[last])
                    counts[j, model.members[first + last]] += taken
                    left, last = left - taken, last - 1
                while last and left:  # a few: one by one
                    point, i = uniform(rng) * mass[last], 0
                    while i < last and mass[i] <= point:
                        i += 1
                    counts[j, model.members[first + i]] += 1
                    left -= 1
            counts[j, model.members[first]] += left


@leaf
def propose(
    rng: Generator, model: Model, local: bool, central: np.ndarray, m: np.ndarray, work: np.ndarray
) -> int:
    """The Metropolis step: the accepted permutation, or -1."""
    ratio = 0.0
    if local:
        work[0, 0] = -np.inf
        for k in range(1, len(m)):
            work[0, k] = math.log(model.a[k])
        s = pick(rng, work[0])
        ratio = math.log(model.a[model.inverse[s]] / model.a[s])  # 0 under the Cayley prior
    else:
        s = int(uniform(rng) * len(m))
    ratio += log_prior_after(model, s, central) - log_prior_after(model, 0, central)
    return s if accept(rng, ratio + energy(model, m, s) - energy(model, m, 0)) else -1


@leaf
def _fractions(
    model: Model, beta: float, state: State, x: int, theta: np.ndarray, shares: np.ndarray
) -> tuple[float, float]:
    """Share out, in proportion to theta, the fractions of raters that `impute` leaves over.

    Returns the log-likelihood of those fractions, and that of all the data, at replica x's centres.
    """
    members, start = model.members, model.start
    chance, log_chance = state.chances[0], state.chances[1]
    shares[:] = 0
    of_fractions = of_all = 0.0
    for j in range(len(model.weights)):
        errors, raters = model.error[:, state.central[x, j]], model.weights[j]
        for u in range(len(raters)):
            total = 0.0 if raters[u] else 1.0
            for i in span(start[u], start[u + 1] if raters[u] else 0):
                total += theta[errors[np.uint64(members[i])]]
            chance[u] = total
        for u in range(len(raters)):  # on its own, so that it is vectorised
            log_chance[u] = log(chance[u])
        for u in range(len(raters)):
            if raters[u]:
                fraction = beta * raters[u] - int(beta * raters[u])
                for i in span(start[u], start[u + 1]):
                    k = errors[np.uint64(members[i])]
                    shares[k] += fraction / chance[u] * theta[k]
                of_fractions += fraction * log_chance[u]
                of_all += raters[u] * log_chance[u]
    return of_fractions, of_all


@leaf
def _warm_theta(rng: Generator, model: Model, beta: float, state: State, x: int) -> float:
    """Update theta under a power of the partial likelihood; return the new log-likelihood.

    A fraction of a rater cannot be imputed, so the Dirichlet draw is a Metropolis proposal.
    """
    central, m, theta, work = state.central[x], state.m[x], state.theta[x], state.work
    shares, back, alpha, proposal = work[0], work[1], work[2], work[3]
    before, height = _fractions(model, beta, state, x, theta, shares)
    for k in range(len(m)):
        alpha[k] = model.a[k] + shares[k]
    draw_theta(rng, alpha, m, proposal)
    after, proposed_height = _fractions(model, beta, state, x, proposal, back)
    ratio = after - before
    for k in range(len(m)):
        ratio += back[k] * math.log(theta[k]) - shares[k] * math.log(proposal[k])
        ratio += log_rising(model.a[k] + m[k] + back[k], shares[k] - back[k])
    if accept(rng, ratio):
        for k in range(len(m)):
            theta[k] = proposal[k]
        height = proposed_height

    # The orbit step, with theta carried along so that the likelihood stays as it is.
    odds = work[0]
    for s in range(len(m)):
        odds[s] = 0.0 if model.flat_prior else log_prior_after(model, s, central)
    for e in range(len(m)):
        log_theta = math.log(theta[e])
        for s in range(len(m)):
            odds[s] += model.a[model.error[e, s]] * log_theta
    shift(model, pick(rng, odds), central, theta, work[1])
    return height


@inline
def _store(out: tuple, t: int, theta: np.ndarray, central: np.ndarray, m: np.ndarray) -> None:
    for k in range(len(theta)):
        out[0][t, k] = theta[k]
    for j in range(len(central)):
        out[1][t, j] = central[j]
    for k in range(out[2].shape[1]):  # none, unless EM wants them
        out[2][t, k] = m[k]


@leaf
def untempered(rng: Generator, model: Model, state: State, sampler: int, out: tuple) -> int:
    """A step for each row of ``out``. It returns how often the common permutation was taken."""
    counts, work, logs = state.counts, state.work, state.logs
    central, m, theta, taken = state.central[0], state.m[0], state.theta[0], 0
    for t in range(len(out[0])):
        if len(model.by_centre):
            _few_items.given_theta(rng, model, theta, central, m, work[0], logs)
        else:
            central_weights(model, 1.0, theta, work, logs)
            for j in range(len(central)):
                central[j] = redraw(rng, logs[j], central[j])
            if len(model.members) > model.weights.shape[1]:  # some answers are partial
                impute(rng, model, 1.0, central, theta, work[0], counts)
            tabulate(model.error, counts, central, m)
        s = -1
        if sampler == ORBIT:
            orbit_weights(model, 1.0, central, m, work)
            s = pick(rng, work[0])
            taken += s > 0
        elif sampler != GIBBS:
            s = propose(rng, model, sampler == LOCAL, central, m, work)
            taken += s >= 0
        if s > 0:
            shift(model, s, central, m, state.spare)
        draw_theta(rng, model.a, m, theta)
        _store(out, t, theta, central, m)
    return taken


@leaf
def tempered(
    rng: Generator, model: Model, state: State, ladder: Ladder, start: int, out: tuple
) -> int:
    """The same under tempering, from step ``start``."""
    counts, work, logs, taken = state.counts, state.work, state.logs, 0
    for t in range(len(out[0])):
        for rung in range(len(ladder.beta)):
            x, beta = ladder.replica[rung], ladder.beta[rung]
            central, m, theta = state.central[x], state.m[x], state.theta[x]
            if len(m) <= FEW_RANKINGS:
                central_weights(model, beta, theta, work, logs)
                for j in range(len(central)):
                    central[j] = redraw(rng, logs[j], central[j])
            impute(rng, model, beta, central, theta, work[0], counts)
            tabulate(model.error, counts, central, m)
            if rung > 0:
                ladder.height[x] = _warm_theta(rng, model, beta, state, x)
                continue
            for j in range(len(central) if len(central) > 1 else 0):
                collapsed(rng, model, beta, j, counts, central, m, work)
            orbit_weights(model, beta, central, m, work)
            s = pick(rng, work[0])
            taken += s > 0
            shift(model, s, central, m, state.spare)
            draw_theta(rng, model.a, m, theta)
            _store(out, t, theta, central, m)
            if len(ladder.beta) > 1:
                ladder.height[x] = _fractions(model, beta, state, x, theta, work[0])[1]
        if len(ladder.beta) > 1:
            swap_rungs(rng, ladder, start + t)
    return taken
