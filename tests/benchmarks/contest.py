"""Samplers side by side: do they agree, and how many effective draws does each give a second?"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from ranklib import mcmc

ROUNDS = 3
MOST_Z = 5  # among a thousand quantities, chance passes this about once in 2,000 contests

# From a seed to the seconds taken and one chain's draws, as (draw, quantity).
Sampler = Callable[[int], tuple[float, np.ndarray]]


class Score(NamedTuple):
    ess: float  # of the worst quantity
    rate: float
    z: float  # of the largest disagreement with the first sampler


def disagreement(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The gap between two samplers' draws of one quantity, in Monte Carlo standard errors.

    It compares their mean ranks, and their ranks' spread, so heavy tails do no harm.
    """
    pooled = np.append(ours, theirs)
    ranks, worst = rankdata(pooled) / (len(pooled) + 1), 0.0
    for values in (ranks, (ranks - 0.5) ** 2):
        one = values[: ours.size].reshape(ours.shape)
        other = values[ours.size :].reshape(theirs.shape)
        if values.std() > 1e-9:
            # For a rare event, either sample may have too few cases to show the true variance.
            error = (
                sum(max(values.var(), x.var()) / mcmc.ess(x, "mean") for x in (one, other)) ** 0.5
            )
            worst = max(worst, abs(one.mean() - other.mean()) / error)
    return worst


def contest(samplers: Mapping[str, Sampler]) -> dict[str, Score]:
    """They take turns, a chain at a time, so that a busy spell of the machine falls on all alike."""
    runs: dict[str, list[tuple[float, np.ndarray]]] = {name: [] for name in samplers}
    for seed in range(1, ROUNDS + 1):
        for name, sampler in samplers.items():
            runs[name].append(sampler(seed))
    draws = {name: np.array([values for _, values in chains]) for name, chains in runs.items()}
    first, scores = next(iter(draws)), {}
    for name, values in draws.items():
        pairs = [] if name == first else zip(draws[first].T, values.T, strict=True)
        z = max((disagreement(ours.T, theirs.T) for ours, theirs in pairs), default=0.0)
        if not z < MOST_Z:
            raise RuntimeError(f"{name} and {first} disagree, by {z:.1f} standard errors.")
        ess = min(float(mcmc.ess(quantity.T)) for quantity in values.T)
        scores[name] = Score(ess, ess / sum(seconds for seconds, _ in runs[name]), z)
    return scores
