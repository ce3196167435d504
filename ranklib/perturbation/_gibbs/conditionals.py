"""The steps that the samplers for few items share. Permutations are lexicographic indices.

``central`` holds each group's central ranking, and ``m`` how many raters then made each error.
Each step moves replica x of the state, at inverse temperature beta. Titles are those of the book's
chapters, and equations are numbered as in Laha, Dutta and Roy (2017).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, leaf, span
from ranklib.mcmc._random import gamma
from ranklib.perturbation._numerics import categorical, log_rising

TINY = 1e-300  # the least that a theta may be


class Model(NamedTuple):
    error: np.ndarray  # error[y, r] = y ∘ r⁻¹
    inverse: np.ndarray
    start: np.ndarray  # answer u allows members[start[u]:start[u + 1]]
    members: np.ndarray
    weights: np.ndarray  # (group, answer) raters
    log_prior: np.ndarray
    flat_prior: bool
    a: np.ndarray  # the concentration
    levels: np.ndarray  # its distinct values
    level: np.ndarray  # a = levels[level]
    rising: np.ndarray  # log_rising(levels[c], n), for n as far as memory allows
    # [k, j × p! + r]: raters of group j who made error k, if its centre is r. It is only for
    # complete rankings of up to four items; with more, skipping the empty counts is quicker.
    by_centre: np.ndarray


class State(NamedTuple):
    counts: np.ndarray  # (group, ranking), with partial answers completed
    central: np.ndarray  # (replica, group)
    m: np.ndarray  # (replica, error)
    theta: np.ndarray  # (replica, error)
    work: np.ndarray  # (4, error): room to work
    logs: np.ndarray  # (group, ranking): the same


@inline
def _gain(model: Model, level: int, n: int) -> float:
    if n < model.rising.shape[1]:
        # Unsigned indices spare numba a test for negative ones.
        return model.rising[np.uint64(level), np.uint64(n)]
    return log_rising(model.levels[level], float(n))


@leaf
def log_likelihood(model: Model, m: np.ndarray, s: int) -> float:
    """The log of equation 5's product after common permutation s, up to a constant. 0 is none.

    It is the log weight L in "The sandwich and beyond".
    """
    total = 0.0
    for k in range(len(m)):
        total += _gain(model, model.level[model.error[k, s]], m[k])
    return total


@leaf
def log_prior_after(model: Model, s: int, central: np.ndarray) -> float:
    total = 0.0
    for j in range(0 if model.flat_prior else len(central)):
        total += model.log_prior[j, model.error[s, model.inverse[central[j]]]]
    return total


@inline
def count_errors(error: np.ndarray, answers: np.ndarray, r: int, sign: int, m: np.ndarray) -> None:
    """Add to ``m``, or take from it, the errors of one group whose centre is r."""
    for y in span(0, len(m)):
        m[error[y, np.uint64(r)]] += sign * answers[y]


@inline
def _add(out: np.ndarray, times: float, values: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] += times * values[i]


@leaf
def draw_centres(rng: Generator, model: Model, beta: float, state: State, x: int) -> None:
    """Step 1 of "The sandwich and beyond": every group's centre, given theta (equation 7)."""
    central, m, theta = state.central[x], state.m[x], state.theta[x]
    logs, log_theta, chance = state.logs, state.work[0], state.work[1]
    flat, prior = logs.reshape(-1), model.log_prior.reshape(-1)
    for i in range(len(flat)):
        flat[i] = prior[i]
    for k in range(len(theta)):
        log_theta[k] = math.log(theta[k])
    for k in range(len(model.by_centre)):
        _add(flat, beta * log_theta[k], model.by_centre[k])
    for u in range(0 if len(model.by_centre) else model.weights.shape[1]):
        allowed = model.members[model.start[u] : model.start[u + 1]]
        chance[:] = 0  # of this answer under each centre; then its log
        for y in allowed:
            terms = theta if len(allowed) > 1 else log_theta
            for r in range(len(theta)):
                chance[r] += terms[model.error[y, r]]
        for r in range(len(theta) if len(allowed) > 1 else 0):
            chance[r] = math.log(chance[r])
        for j in range(len(central)):
            if model.weights[j, u]:
                _add(logs[j], beta * model.weights[j, u], chance)
    for j in range(len(central)):
        old, central[j] = central[j], categorical(rng, logs[j], central[j])
        if central[j] != old:
            count_errors(model.error, state.counts[j], old, -1, m)
            count_errors(model.error, state.counts[j], central[j], 1, m)


@leaf
def draw_theta(rng: Generator, a: np.ndarray, m: np.ndarray, theta: np.ndarray) -> None:
    """Step 3 of "The sandwich and beyond": theta given the centres, which is Dirichlet(a + m)."""
    total = 0.0
    for k in range(len(a)):
        theta[k] = gamma(rng, a[k] + m[k])
        total += theta[k]
    for k in range(len(a)):
        theta[k] = max(theta[k] / total, TINY) if total > 0 else 1 / len(a)


@leaf
def permute(model: Model, s: int, central: np.ndarray, m: np.ndarray, spare: np.ndarray) -> None:
    """Apply permutation s to every central ranking, which turns each error e into e ∘ s⁻¹."""
    for j in range(len(central)):
        central[j] = model.error[s, model.inverse[central[j]]]
    for e in range(len(m)):
        spare[model.error[e, s]] = m[e]
    for e in range(len(m)):
        m[e] = spare[e]


@leaf
def orbit_step(rng: Generator, model: Model, beta: float, state: State, x: int) -> bool:
    """Draw the common permutation. Returns whether it moved.

    This is step 2 of "The sandwich and beyond", as under "A better middle step".
    """
    central, m, logs, gains = state.central[x], state.m[x], state.work[0], state.work[1]
    for s in range(len(m)):
        logs[s] = 0.0 if model.flat_prior else log_prior_after(model, s, central)
    for e in range(len(m)):
        if m[e]:
            for c in range(len(model.levels)):
                gains[c] = beta * _gain(model, c, m[e])
            for s in range(len(m)):
                logs[s] += gains[model.level[model.error[e, s]]]
    s = categorical(rng, logs, 0)
    permute(model, s, central, m, gains)
    return s > 0


@inline
def draw_collapsed(rng: Generator, model: Model, beta: float, state: State, x: int, j: int) -> None:
    """Group j's centre given the others (equation 5).

    See "The collapsed Gibbs sampler" in "The sandwich and beyond", and for beta, "Sampling at a
    temperature" in "Parallel tempering".
    """
    central, m, answers, size = state.central[x], state.m[x], state.counts[j], len(model.a)
    logs, gains, ready = state.work[0], state.work[1], 0
    count_errors(model.error, answers, central[j], -1, m)
    logs[:] = 0
    for k in range(len(model.by_centre)):
        rising = model.rising[model.level[k], np.uint64(m[k]) :]
        made = model.by_centre[k, np.uint64(j * size) :]
        for r in span(0, size):
            logs[r] += rising[np.uint64(made[r])]
    for y in range(0 if len(model.by_centre) else size):
        if answers[y] == 0:
            continue
        if answers[y] != ready:  # with many items most counts are 1, and share these gains
            ready = answers[y]
            for k in range(size):
                level = model.level[k]
                gains[k] = _gain(model, level, m[k] + ready) - _gain(model, level, m[k])
        for r in range(size):
            logs[r] += gains[model.error[y, r]]
    for r in range(size):
        logs[r] = beta * logs[r] + model.log_prior[j, r]
    central[j] = categorical(rng, logs, central[j])
    count_errors(model.error, answers, central[j], 1, m)


@leaf
def end_step(rng: Generator, model: Model, state: State, x: int, out: tuple, t: int) -> None:
    """Draw theta, and write it, the centres and the errors' counts in row t of ``out``."""
    draw_theta(rng, model.a, state.m[x], state.theta[x])
    for k in range(len(model.a)):
        out[0][t, k] = state.theta[x, k]
    for j in range(len(model.weights)):
        out[1][t, j] = state.central[x, j]
    for k in range(out[2].shape[1]):  # none, unless EM wants them
        out[2][t, k] = state.m[x, k]
