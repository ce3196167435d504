"""Parallel tempering: a ladder of temperatures, with a replica of the state at each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from ranklib._core.jit import leaf
from ranklib.mcmc._random import accept


class Ladder(NamedTuple):
    """An untempered sampler's has one temperature."""

    beta: np.ndarray  # inverse temperatures, from 1 down
    replica: np.ndarray  # which replica is at each temperature
    log_density: np.ndarray  # of each replica: the part of its target that beta multiplies
    heading: np.ndarray  # the end that each replica touched last: 1 cold, -1 hot after cold
    swaps: np.ndarray  # (2, neighbouring pair): summed acceptance probabilities, and attempts
    trips: np.ndarray  # (1): replicas that went from the coldest to the hottest and back


def new_ladder(beta: np.ndarray) -> Ladder:
    n = len(beta)
    heading, trips = np.zeros(n, np.int64), np.zeros(1, np.int64)
    return Ladder(beta.copy(), np.arange(n), np.zeros(n), heading, np.zeros((2, n - 1)), trips)


def temperatures_needed(groups: int, log_rankings: float) -> float:
    """Swap rates fall with the square root of the number of things that vary."""
    return 3 + 1.5 * math.sqrt(groups * log_rankings)


@leaf
def exchange_replicas(rng: Generator, ladder: Ladder, step: int) -> None:
    """A round of swaps, as under "Swapping states" in "Parallel tempering".

    Even and odd pairs of neighbours take turns, which carries replicas far in one direction.
    """
    beta, replica, log_density, heading, swaps, trips = ladder
    for t in range(step % 2, len(beta) - 1, 2):
        x, y = replica[t], replica[t + 1]
        log_ratio = (beta[t] - beta[t + 1]) * (log_density[y] - log_density[x])
        swaps[0, t] += math.exp(min(log_ratio, 0.0))
        swaps[1, t] += 1
        if accept(rng, log_ratio):
            replica[t], replica[t + 1] = y, x
    if heading[replica[0]] == -1:
        trips[0] += 1
    heading[replica[0]] = 1
    if heading[replica[-1]] == 1:
        heading[replica[-1]] = -1


def even_out(ladder: Ladder) -> None:
    """Respace so that all swaps fail equally often (Syed and others, 2022), and count afresh.

    See "Tuning the ladder" in "Parallel tempering".
    """
    beta, (accepted, tried) = ladder.beta, ladder.swaps
    if len(beta) > 2 and tried.min() >= 10:
        # The gap, in standard deviations, that would give each rate; 0.02 keeps them distinct.
        gaps = 0.02 - ndtri(np.maximum(accepted / tried, 0.005) / 2)
        barrier = np.cumsum([0, *gaps])
        even = np.linspace(0, barrier[-1], len(beta))
        beta[1:] = np.exp(np.interp(even, barrier, np.log(beta)))[1:]
    ladder.swaps[:] = ladder.trips[:] = 0
