"""The compiled steps that the samplers for few items share. Permutations are lexicographic indices.

``central`` holds each group's central ranking, ``counts`` the (group, ranking) table of complete
answers, and ``m`` how many raters made each error, given both.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ranklib._core.jit import inline, leaf, span
from ranklib.mcmc._elementary import exp
from ranklib.mcmc._random import gamma, uniform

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
    by_centre: np.ndarray  # see _few_items; empty where that does not apply


class State(NamedTuple):
    counts: np.ndarray  # (group, ranking), with partial answers completed
    central: np.ndarray  # (replica, group)
    m: np.ndarray  # (replica, error)
    theta: np.ndarray  # (replica, error)
    work: np.ndarray  # (4, error), and the rest: room to work
    logs: np.ndarray  # (group, ranking)
    spare: np.ndarray  # (error), of whole numbers
    chances: np.ndarray  # (2, answer)


@leaf
def log_rising(a: float, n: float) -> float:
    """log Γ(a + n) − log Γ(a), without the cancellation that ruins it at large a."""
    if a < 1e4:
        return math.lgamma(a + n) - math.lgamma(a)
    return (a - 0.5) * math.log1p(n / a) + n * (math.log(a + n) - 1) - n / (12 * a * (a + n))


@leaf
def _log_risings(a: np.ndarray, n: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = log_rising(a[i], n[i])


def log_risings(a: ArrayLike, n: ArrayLike) -> np.ndarray:
    """The same, elementwise."""
    out = np.empty(np.broadcast(a, n).shape)
    _log_risings(
        np.full(out.shape, a, float).ravel(), np.full(out.shape, n, float).ravel(), out.ravel()
    )
    return out


@inline
def _gain(rising: np.ndarray, levels: np.ndarray, level: int, n: int) -> float:
    if n < rising.shape[1]:
        return rising[np.uint64(level), np.uint64(n)]
    return log_rising(levels[level], float(n))


@leaf
def energy(model: Model, m: np.ndarray, s: int) -> float:
    """The log of equation 5's product after common permutation s, up to a constant. 0 is none."""
    total = 0.0
    for k in range(len(m)):
        total += _gain(model.rising, model.levels, model.level[model.error[k, s]], m[k])
    return total


@inline
def _highest(values: np.ndarray) -> float:
    """Of an even number of values, in two runs that the processor overlaps."""
    even = odd = -np.inf
    for i in span(0, len(values) // 2):
        a, b = values[i + i], values[i + i + np.uint64(1)]
        even, odd = a if a > even else even, b if b > odd else odd
    return max(even, odd)


@inline
def _accumulate(log_weight: np.ndarray, top: float) -> float:
    """Overwrite with the running sums of the weights relative to exp(top); return the last."""
    for i in range(len(log_weight)):
        log_weight[i] = exp(log_weight[i] - top)
    total = 0.0
    for i in range(len(log_weight)):
        log_weight[i] = total = total + log_weight[i]
    return total


@inline
def _passed(sums: np.ndarray, point: float) -> int:
    count = 0
    for i in range(len(sums) - 1):
        count += sums[i] <= point
    return count


@leaf
def pick(rng: Generator, log_weight: np.ndarray) -> int:
    """Draw a permutation. The log weights are overwritten."""
    total = _accumulate(log_weight, _highest(log_weight))
    return _passed(log_weight, uniform(rng) * total)


@inline
def redraw(rng: Generator, log_weight: np.ndarray, current: int) -> int:
    """As `pick`, but quick if the current permutation has nearly all the weight."""
    own, log_weight[current] = log_weight[current], -np.inf
    rival = _highest(log_weight)
    if rival < own - 50:  # the others would vanish in the sum
        return current
    u, odds = uniform(rng), exp(own - rival)
    if u * odds >= len(log_weight):  # no move, even if all others were as likely as the rival
        return current
    others = _accumulate(log_weight, rival)
    point = u * (others + odds)
    return _passed(log_weight, point) if point < others else current


@leaf
def draw_theta(rng: Generator, a: np.ndarray, m: np.ndarray, theta: np.ndarray) -> None:
    total = 0.0
    for k in range(len(a)):
        theta[k] = gamma(rng, a[k] + m[k])
        total += theta[k]
    for k in range(len(a)):
        theta[k] = max(theta[k] / total, TINY) if total > 0 else 1 / len(a)


@inline
def count_errors(error: np.ndarray, answers: np.ndarray, r: int, sign: int, m: np.ndarray) -> None:
    """Add to ``m``, or take from it, the errors of one group whose centre is r."""
    for y in range(len(m)):
        if answers[y]:
            m[error[y, r]] += sign * answers[y]


@leaf
def shift(model: Model, s: int, central: np.ndarray, m: np.ndarray, spare: np.ndarray) -> None:
    """Apply permutation s to every central ranking, which turns each error e into e ∘ s⁻¹."""
    for j in range(len(central)):
        central[j] = model.error[s, model.inverse[central[j]]]
    for e in range(len(m)):
        spare[model.error[e, s]] = m[e]
    for e in range(len(m)):
        m[e] = spare[e]


@leaf
def log_prior_after(model: Model, s: int, central: np.ndarray) -> float:
    total = 0.0
    for j in range(len(central)):
        total += model.log_prior[j, model.error[s, model.inverse[central[j]]]]
    return total


@leaf
def orbit_weights(
    model: Model, beta: float, central: np.ndarray, m: np.ndarray, work: np.ndarray
) -> None:
    """The log of equation 5 after each common permutation, left in ``work[0]``."""
    out, first, second, level = work[0], work[1], work[2], model.level
    for s in range(len(m)):
        out[s] = 0.0 if model.flat_prior else log_prior_after(model, s, central)
    for e in range(0, len(m), 2):  # p! is even, and pairs halve the trips to memory
        if m[e] or m[e + 1]:
            for c in range(len(model.levels)):
                first[c] = beta * _gain(model.rising, model.levels, c, m[e])
                second[c] = beta * _gain(model.rising, model.levels, c, m[e + 1])
            one, two = model.error[e], model.error[e + 1]
            for s in range(len(m)):
                out[s] += first[level[one[s]]] + second[level[two[s]]]


@leaf
def collapsed(
    rng: Generator,
    model: Model,
    beta: float,
    j: int,
    counts: np.ndarray,
    central: np.ndarray,
    m: np.ndarray,
    work: np.ndarray,
) -> None:
    """Draw group j's centre from equation 5, given the others."""
    size, error = len(m), model.error
    rising, levels, level = model.rising, model.levels, model.level
    out, now, gains = work[0], work[1], work[2]
    count_errors(error, counts[j], central[j], -1, m)
    for k in range(size):
        now[k] = _gain(rising, levels, level[k], m[k])
        out[k] = 0.0
    ready = 0
    for y in range(size):
        n = counts[j, y]
        if n == 0:
            continue
        if n != ready:  # with many items most counts are 1, and share these gains
            for k in range(size):
                gains[k] = _gain(rising, levels, level[k], m[k] + n) - now[k]
            ready = n
        for r in range(size):
            out[r] += gains[error[y, r]]
    for r in range(size):
        out[r] = beta * out[r] + model.log_prior[j, r]
    central[j] = redraw(rng, out, central[j])
    count_errors(error, counts[j], central[j], 1, m)
