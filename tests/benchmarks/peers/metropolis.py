"""The many-item sampler's Metropolis moves in NumPy, vectorised over raters.

It takes complete rankings and Kendall's distance, and has no ladder and no pooled jumps.
"""

import time

import numpy as np
from scipy.special import gammaln


def _relabelling(rng: np.random.Generator, p: int) -> np.ndarray:
    """Half the time a swap of neighbouring places; else any swap, or any move of one place."""
    kind, a, b = rng.random(3)
    a, b = (int(a * (p - 1)), int(a * (p - 1)) + 1) if kind < 0.5 else (int(a * p), int(b * p))
    places = list(range(p))
    if kind < 0.75:
        places[a], places[b] = b, a
    else:
        places.insert(b, places.pop(a))
    return np.array(places)


def run(
    ranks: np.ndarray,
    group: np.ndarray,
    precision: float,
    mass: float,
    draws: int,
    warmup: int,
    seed: int,
) -> dict[str, np.ndarray]:
    """``ranks`` has a row a rater, and ``group`` numbers the groups from 0."""
    rng, p = np.random.default_rng(seed), ranks.shape[1]
    rows = [np.flatnonzero(group == j) for j in range(group.max() + 1)]
    one, other = np.triu_indices(p, 1)
    answers = [ranks[own].astype(float) for own in rows]
    signs = [np.sign(own[:, one] - own[:, other]) for own in answers]
    keys = rng.integers(2**44, size=p).astype(float)  # an error's code is then an exact sum
    scale = np.log(np.exp(-precision * np.arange(p)).cumsum()).sum()
    a = mass * np.exp(-precision * np.arange(len(one) + 1) - scale)  # for each distance

    def height(centres: np.ndarray, moved: list[int], code: np.ndarray, far: np.ndarray) -> float:
        for j in moved:
            code[rows[j]] = answers[j] @ keys[centres[j]]
            far[rows[j]] = (len(one) - signs[j] @ np.sign(centres[j, one] - centres[j, other])) / 2
        order = code.argsort()
        ends = np.flatnonzero(np.diff(code[order], append=-1))
        weights = a[far[order[ends]]]
        return (gammaln(weights + np.diff(ends, prepend=-1)) - gammaln(weights)).sum()

    every = list(range(len(rows)))
    moves = [[j] for j in every] * p + [every] * ((p + 1) // 2) * (len(rows) > 1)
    centres = np.array([own.mean(axis=0).argsort().argsort() for own in answers])
    state = centres, np.empty(len(ranks)), np.empty(len(ranks), int)
    now, places = height(centres, every, *state[1:]), np.empty((draws, *centres.shape), int)
    for step in range(-warmup, draws):
        if step == 0:
            began = time.perf_counter()
        for moved in moves:
            centres, code, far = trial = tuple(part.copy() for part in state)
            centres[moved] = _relabelling(rng, p)[centres[moved]]
            new = height(centres, moved, code, far)
            if -rng.standard_exponential() < new - now:
                state, now = trial, new
        if step >= 0:
            places[step] = state[0] + 1
    return {"seconds": np.array(time.perf_counter() - began), "place": places}
