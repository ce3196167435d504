"""The sampler's loop: a sweep on each rung of the temperature ladder, then swaps.

With complete data, theta is integrated out and a rung raises equation 5 to the power beta. With
partial data that integral has no closed form, so theta is part of a replica and a rung raises
the likelihood to the power beta.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, leaf
from ranklib.mcmc._normal import accept
from ranklib.perturbation import _few_items
from ranklib.perturbation._kernels import (
    Model,
    central_weights,
    collapsed,
    draw_theta,
    energy,
    impute,
    log_prior_after,
    log_rising,
    orbit_weights,
    pick,
    propose,
    redraw,
    shift,
    tabulate,
)

GIBBS, SANDWICH, LOCAL, ORBIT, TEMPERED = range(5)
FEW_RANKINGS = 120  # beyond five items, equation 7 for partial answers dwarfs all other work


class Ladder(NamedTuple):
    """One chain's state: a replica for each rung. Untempered samplers have one rung."""

    beta: np.ndarray
    counts: np.ndarray  # (group, ranking), with partial answers completed
    replica: np.ndarray  # which replica stands on each rung
    central: np.ndarray  # (replica, group)
    m: np.ndarray  # (replica, error)
    theta: np.ndarray  # (replica, error)
    height: np.ndarray  # the log of what beta is a power of, for each replica
    heading: np.ndarray  # the end that each replica touched last: 1 cold, -1 hot after cold
    swaps: np.ndarray  # (2, rung - 1): summed acceptance probabilities, and attempts
    tally: np.ndarray  # middle steps that moved, and round trips
    largest: int  # of the groups
    aligned: np.ndarray  # each group's ranking on the coldest rung, relative to the largest group's
    realigned: np.ndarray  # (2, group): how often that rung's own steps, and swaps, changed it
    stride: np.ndarray  # (1): the warmer rungs take part in one step of so many
    work: np.ndarray  # (4, error), and the next two: room to work
    logs: np.ndarray  # (group, ranking)
    spare: np.ndarray  # (error), of whole numbers


@leaf
def _fractions(
    model: Model, beta: float, central: np.ndarray, theta: np.ndarray, shares: np.ndarray
) -> tuple[float, float]:
    """Share out, in proportion to theta, the fractions of raters that `impute` leaves over.

    Returns the log-likelihood of those fractions, and that of all the data.
    """
    error, members = model.error, model.members
    shares[:] = 0
    of_fractions = of_all = 0.0
    for j in range(len(central)):
        for u in range(model.weights.shape[1]):
            n, chance = model.weights[j, u], 0.0
            if n:
                for i in range(model.start[u], model.start[u + 1]):
                    chance += theta[error[members[i], central[j]]]
                fraction, log_chance = beta * n - int(beta * n), math.log(chance)
                for i in range(model.start[u], model.start[u + 1]):
                    k = error[members[i], central[j]]
                    shares[k] += fraction * theta[k] / chance
                of_fractions += fraction * log_chance
                of_all += n * log_chance
    return of_fractions, of_all


@leaf
def _warm_theta(
    rng: Generator,
    model: Model,
    beta: float,
    central: np.ndarray,
    m: np.ndarray,
    theta: np.ndarray,
    work: np.ndarray,
) -> float:
    """Update theta under a power of the partial likelihood; return the new log-likelihood.

    A fraction of a rater cannot be imputed, so the Dirichlet draw is a Metropolis proposal.
    """
    shares, back, alpha, proposal = work[0], work[1], work[2], work[3]
    before, height = _fractions(model, beta, central, theta, shares)
    for k in range(len(m)):
        alpha[k] = model.a[k] + shares[k]
    draw_theta(rng, alpha, m, proposal)
    after, proposed_height = _fractions(model, beta, central, proposal, back)
    ratio = after - before
    for k in range(len(m)):
        ratio += back[k] * math.log(theta[k]) - shares[k] * math.log(proposal[k])
        ratio += log_rising(model.a[k] + m[k], shares[k]) - log_rising(model.a[k] + m[k], back[k])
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


@leaf
def _swap(rng: Generator, ladder: Ladder, step: int) -> None:
    """Even and odd pairs of rungs take turns, which carries replicas far in one direction."""
    replica, beta, heading = ladder.replica, ladder.beta, ladder.heading
    for t in range(step % 2, len(beta) - 1, 2):
        x, y = replica[t], replica[t + 1]
        chance = math.exp(min((beta[t] - beta[t + 1]) * (ladder.height[y] - ladder.height[x]), 0.0))
        ladder.swaps[0, t] += chance
        ladder.swaps[1, t] += 1
        if rng.random() < chance:
            replica[t], replica[t + 1] = y, x
    if heading[replica[0]] == -1:
        ladder.tally[1] += 1
    heading[replica[0]] = 1
    if heading[replica[-1]] == 1:
        heading[replica[-1]] = -1


@leaf
def _note_alignment(model: Model, ladder: Ladder, cause: int) -> None:
    central, inverse = ladder.central[ladder.replica[0]], model.inverse
    for j in range(len(central)):
        relative = model.error[inverse[central[ladder.largest]], inverse[central[j]]]
        ladder.realigned[cause, j] += relative != ladder.aligned[j]
        ladder.aligned[j] = relative
        # Is the ladder needed after all? The margin is for chance.
        if ladder.realigned[1, j] > 2 * ladder.realigned[0, j] + 4:
            ladder.stride[0] = 1


@inline
def _is_partial(model: Model) -> bool:
    return len(model.members) > model.weights.shape[1]


@leaf
def _given_theta(rng: Generator, model: Model, ladder: Ladder, sampler: int, rung: int) -> None:
    """Draw what needs theta: the centres by equation 7, and the rest of each partial answer."""
    x, beta, work, logs = ladder.replica[rung], ladder.beta[rung], ladder.work, ladder.logs
    central, m, theta = ladder.central[x], ladder.m[x], ladder.theta[x]
    if len(model.by_centre):
        _few_items.given_theta(rng, model, theta, central, m, work[0], logs)
        return
    if sampler != TEMPERED or len(m) <= FEW_RANKINGS:
        central_weights(model, beta, theta, work, logs)
        for j in range(len(central)):
            central[j] = redraw(rng, logs[j], central[j])
    if _is_partial(model):
        impute(rng, model, beta, central, theta, work[0], ladder.counts)
    tabulate(model.error, ladder.counts, central, m)


@leaf
def _without_theta(rng: Generator, model: Model, ladder: Ladder, sampler: int, rung: int) -> int:
    """Move the centres with theta integrated out. Returns the common permutation, or -1."""
    x, beta, work = ladder.replica[rung], ladder.beta[rung], ladder.work
    central, m = ladder.central[x], ladder.m[x]
    if sampler == GIBBS:
        return -1
    if sampler < ORBIT:
        return propose(rng, model, sampler == LOCAL, central, m, work)
    if sampler == TEMPERED and len(central) > 1 and len(model.by_centre):
        _few_items.collapsed(rng, model, beta, central, m, work[0])
    elif sampler == TEMPERED and len(central) > 1:
        collapsed(rng, model, beta, ladder.counts, central, m, work)
    orbit_weights(model, beta, central, m, work)
    return pick(rng, work[0])


@leaf
def _step(rng: Generator, model: Model, ladder: Ladder, sampler: int, rung: int) -> None:
    """Update the replica on one rung."""
    x, beta, partial = ladder.replica[rung], ladder.beta[rung], _is_partial(model)
    central, m, theta = ladder.central[x], ladder.m[x], ladder.theta[x]
    if sampler != TEMPERED or partial:
        _given_theta(rng, model, ladder, sampler, rung)
    if partial and rung > 0:
        ladder.height[x] = _warm_theta(rng, model, beta, central, m, theta, ladder.work)
        return
    s = _without_theta(rng, model, ladder, sampler, rung)
    if s > 0:
        shift(model, s, central, m, ladder.spare)
    if rung == 0:
        ladder.tally[0] += s >= (1 if sampler >= ORBIT else 0)
        draw_theta(rng, model.a, m, theta)
    if len(ladder.beta) > 1 and partial:
        ladder.height[x] = _fractions(model, beta, central, theta, ladder.work[0])[1]
    elif len(ladder.beta) > 1:
        ladder.height[x] = energy(model, m, 0)


@kernel
def advance(
    rng: Generator,
    model: Model,
    ladder: Ladder,
    sampler: int,
    start: int,
    stop: int,
    out_theta: np.ndarray,
    out_central: np.ndarray,
    out_m: np.ndarray,
) -> None:
    """Run steps ``start`` to ``stop``. Step t is stored if the output arrays have a row t."""
    size, groups = len(model.a), ladder.central.shape[1]
    for step in range(start, stop):
        stride = ladder.stride[0] if step >= 0 else 1
        rungs = len(ladder.beta) if step % stride == 0 else 1
        for rung in range(rungs):
            _step(rng, model, ladder, sampler, rung)
        x = ladder.replica[0]
        if 0 <= step < len(out_theta):
            for k in range(size):
                out_theta[step, k] = ladder.theta[x, k]
            for j in range(groups):
                out_central[step, j] = ladder.central[x, j]
        if 0 <= step < len(out_m):
            for k in range(size):
                out_m[step, k] = ladder.m[x, k]
        if rungs > 1:
            _note_alignment(model, ladder, 0)
            _swap(rng, ladder, step // stride)
            _note_alignment(model, ladder, 1)
