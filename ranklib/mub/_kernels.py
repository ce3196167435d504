"""The M step, and the accelerated climb, in compiled code."""

import math

import numpy as np

from ranklib._jit import kernel
from ranklib.mcmc._linear import backward, forward, ridged_root
from ranklib.mub._e_step import Problem, derivatives, logistic


@kernel
def _solve(first: np.ndarray, second: np.ndarray, share: float, vector: np.ndarray) -> np.ndarray:
    """Solve with a blend of two matrices. Empty if it is not positive definite."""
    root, x = ridged_root((1 - share) * first + share * second, 1e-12), vector.copy()
    if not root[-1, -1] > 0:
        return x[:0]
    forward(root, x)
    backward(root, x)
    return x


@kernel
def _moved(coef: np.ndarray, step: np.ndarray, share: float) -> np.ndarray:
    """Part of a step, kept short enough not to leap onto a plateau far away."""
    longest = reach = 0.0
    for k in range(len(coef)):
        longest, reach = max(longest, abs(step[k])), max(reach, abs(coef[k]))
    out = coef.copy()
    for k in range(len(coef)):
        out[k] += share * step[k] * min(1.0, (1 + reach / 2) / max(longest, 1e-300))
    return out


@kernel
def _q(
    problem: Problem, pseudo: np.ndarray, coef: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray]:
    """EM's objective, the paper's Q1 + Q2, with its gradient and negative Hessian."""
    design, block, size = problem.design, problem.block, len(coef)
    value, gradient, curvature, eta = 0.0, np.zeros(size), np.zeros((size, size)), np.empty(3)
    for i in range(len(pseudo)):
        eta[:] = 0
        for k in range(size):
            eta[block[k]] += design[k, i] * coef[k]
        for b in range(block[-1] + 1):
            (p, not_p), successes, trials = logistic(eta[b]), pseudo[i, 0, b], pseudo[i, 1, b]
            value += successes * eta[b] + trials * (math.log(max(p, not_p)) - max(eta[b], 0.0))
            for k in range(size):
                if block[k] == b:
                    gradient[k] += design[k, i] * (successes - trials * p)
                    for j in range(k + 1):
                        if block[j] == b:
                            curvature[k, j] += design[k, i] * design[j, i] * trials * p * not_p
    return value, gradient, curvature


@kernel
def m_step(problem: Problem, pseudo: np.ndarray, coef: np.ndarray) -> np.ndarray:
    """Maximise EM's objective by Newton's method. Without covariates this is Table 1's formula."""
    value, gradient, curvature = _q(problem, pseudo, coef)
    for _ in range(50):
        step, share = _solve(curvature, curvature, 0.0, gradient), 1.0
        if len(step) == 0:
            break
        while share > 1e-6:
            trial = _moved(coef, step, share)
            reached, gradient, curvature = _q(problem, pseudo, trial)
            if reached >= value:
                break
            share /= 2
        if not reached >= value:
            break
        coef, value, gain = trial, reached, reached - value
        if gain < 1e-9:
            break
    return coef


@kernel
def accelerated(
    problem: Problem, coef: np.ndarray, tolerance: float, most: int
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Climb from coef. Returns the end, the log-likelihood's path, and whether it levelled off.

    To first order, EM's step is the gradient over the complete information. Taking the missing
    information out gives Newton's step, so take out as much as leaves a maximum to aim at.
    """
    path = np.empty(most + 1)
    path[0], gradient, complete, observed = derivatives(problem, coef)
    for at in range(most):
        for blend in (0.0, 0.01, 0.1, 0.4, 1.0):
            step = _solve(observed, complete, blend, gradient)
            if len(step):
                break
        if len(step) == 0:
            return coef, path[: at + 1], False
        promised, share = 0.0, 1.0
        for k in range(len(coef)):
            promised += step[k] * gradient[k]
        while True:
            trial = _moved(coef, step, share)
            path[at + 1], gradient, complete, observed = derivatives(problem, trial)
            if path[at + 1] >= path[at]:
                break
            share /= 2
            if share * promised < max(tolerance, 1e-15 * abs(path[at])):  # lost in rounding
                return coef, path[: at + 1], promised < 1e-4
        coef = trial
        if promised < tolerance:
            return coef, path[: at + 2], True
    return coef, path, False
