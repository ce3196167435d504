"""The E step: the log-likelihood and its derivatives, in compiled code.

Coefficients come in three blocks, for the logits of pi, xi and the shelter's weight. One design
matrix holds the covariates of all three; without a shelter its block is empty. Rows of the data
go in batches, along the last axis, so that the arithmetic is vectorised.
"""

from typing import NamedTuple

import numpy as np

from ranklib._elementary import exp, log
from ranklib._jit import inline, kernel, summing

_BATCH = 256


class Problem(NamedTuple):
    design: np.ndarray  # (coefficient, row)
    block: np.ndarray  # of each coefficient: 0, 1 or 2
    low: np.ndarray  # the answer lies from low to high
    high: np.ndarray
    weight: np.ndarray
    log_choose: np.ndarray  # one entry for each category
    shelter: int  # 0 for none


@summing
def _sum(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> float:
    """Of the products, as far as ``a`` goes."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i] * c[i]
    return total


@inline
def logistic(eta: float) -> tuple[float, float]:
    """p and 1 − p, each accurate however small."""
    tail = exp(-abs(eta))
    large = 1 / (1 + tail)
    return large if eta > 0 else tail * large, tail * large if eta > 0 else large


@inline
def _binomial(
    log_choose: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    eta: np.ndarray,
    xi: np.ndarray,
    moments: np.ndarray,
    spare: np.ndarray,
) -> None:
    """The binomial's mass on each answer, and there the first two moments of its score."""
    m, widest, log_larger, choose = len(log_choose), 0, spare[0], spare[1]
    for i in range(len(low)):
        widest = max(widest, high[i] - low[i])
    for i in range(len(low)):
        log_larger[i] = log(max(xi[0, i], xi[1, i]))
        moments[0, i] = moments[1, i] = moments[2, i] = 0.0
    for offset in range(widest + 1):
        for i in range(len(low)):
            r = low[i] + offset
            choose[i] = log_choose[np.uint64(r - 1)] if r <= high[i] else -np.inf
        for i in range(len(low)):
            r = float(min(low[i] + offset, m))
            odds = (m - r) * min(eta[i], 0.0) - (r - 1) * max(eta[i], 0.0)
            b = exp(choose[i] + (m - 1) * log_larger[i] + odds)
            gap = (m - r) * xi[1, i] - (r - 1) * xi[0, i]
            moments[0, i] += b
            moments[1, i] += b * gap
            moments[2, i] += b * gap * gap


@kernel
def e_step(
    problem: Problem, coef: np.ndarray, pseudo: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """The log-likelihood, its gradient, and the complete and observed information.

    Unless it is empty, ``pseudo`` (row, 2, block) gets each row's expected successes and trials in
    three logistic regressions. The observed information is the complete one less the variance of
    the score (Louis, 1982).
    """
    block, m, size = problem.block, len(problem.log_choose), len(coef)
    llf, gradient = 0.0, np.zeros(size)
    complete, observed = np.zeros((size, size)), np.zeros((size, size))
    # One array of a fixed shape, so that the compiler can see that its parts do not overlap.
    work = np.zeros((32, _BATCH))
    eta, chances, moments, parts = work[0:3], work[3:9], work[9:12], work[12:15]
    score, curve, spread, spare = work[15:18], work[18:21], work[21:30], work[30:32]
    chances[5] = 1  # no shelter
    for start in range(0, len(problem.low), _BATCH):
        rows = slice(start, start + _BATCH)
        low, high, weight = problem.low[rows], problem.high[rows], problem.weight[rows]
        eta[:], n = 0, len(low)
        for k in range(size):
            logit, x = eta[block[k]], problem.design[k][rows]
            for i in range(n):
                logit[i] += x[i] * coef[k]
        for b in range(3 if problem.shelter else 2):
            for i in range(n):
                chances[2 * b, i], chances[2 * b + 1, i] = logistic(eta[b, i])
        _binomial(problem.log_choose, low, high, eta[1], chances[2:4], moments, spare)

        for i in range(n):
            pi, not_pi, xi, not_xi = chances[0, i], chances[1, i], chances[2, i], chances[3, i]
            delta, not_delta = chances[4, i], chances[5, i]
            guessed = not_delta * not_pi * (high[i] - low[i] + 1) * (1 / m)
            sheltered = delta * ((low[i] <= problem.shelter) & (problem.shelter <= high[i]))
            chance = max(not_delta * pi * moments[0, i] + guessed + sheltered, 1e-300)
            inverse = 1 / chance
            scale = not_delta * pi * inverse
            felt, guessed, sheltered = scale * moments[0, i], guessed * inverse, sheltered * inverse
            parts[0, i], parts[1, i], parts[2, i] = felt, guessed, sheltered
            spare[0, i], spare[1, i] = log(chance), 1.0

            of_pi, of_xi = felt * not_pi - guessed * pi, scale * moments[1, i]
            score[0, i], score[1, i] = of_pi, of_xi
            score[2, i] = sheltered * not_delta - (felt + guessed) * delta
            curve[0, i], curve[1, i] = (felt + guessed) * pi * not_pi, felt * (m - 1) * xi * not_xi
            curve[2, i] = delta * not_delta
            # The score's covariance between blocks a and b is in row 3a + b.
            spread[0, i] = felt * not_pi**2 + guessed * pi**2 - of_pi**2
            spread[3, i], spread[4, i] = of_xi * (not_pi - of_pi), scale * moments[2, i] - of_xi**2
            spread[6, i], spread[7, i] = -sheltered * of_pi, -sheltered * of_xi
            spread[8, i] = sheltered * (felt + guessed)

        llf += _sum(weight, spare[0], spare[1])
        for k in range(size):
            x, weighted = problem.design[k][rows], spare[0]
            gradient[k] += _sum(weight, x, score[block[k]])
            for i in range(n):
                weighted[i] = weight[i] * x[i]
            for j in range(k + 1):
                x = problem.design[j][rows]
                if block[j] == block[k]:
                    complete[k, j] += _sum(x, weighted, curve[block[k]])
                observed[k, j] -= _sum(x, weighted, spread[3 * block[k] + block[j]])
        for i in range(n if len(pseudo) else 0):
            out, felt = pseudo[start + i], weight[i] * parts[0, i]
            out[0, 0], out[1, 0] = felt, felt + weight[i] * parts[1, i]
            out[0, 1] = weight[i] * score[1, i] + felt * (m - 1) * chances[2, i]
            out[1, 1], out[0, 2], out[1, 2] = felt * (m - 1), weight[i] * parts[2, i], weight[i]
    for k in range(size):
        for j in range(k + 1):
            complete[j, k] = complete[k, j]
            observed[j, k] = observed[k, j] = observed[k, j] + complete[k, j]
    return llf, gradient, complete, observed


@kernel
def derivatives(
    problem: Problem, coef: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """`e_step`, without the pseudo-data."""
    return e_step(problem, coef, np.empty((0, 2, 3)))
