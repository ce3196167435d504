"""Probabilities of rankings under given parameters."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from ranklib._core.arguments import whole
from ranklib._core.estimate import Estimate
from ranklib.mcmc._chains import in_parallel
from ranklib.rankings import Rankings, with_items
from ranklib.wandering import _ghk
from ranklib.wandering._patterns import Patterns, patterns_of
from ranklib.wandering._rotation import checked_parameters

_MOST_NODES = 2**16


@lru_cache(8)
def _sobol(dims: int, size: int) -> np.ndarray:
    from scipy.stats import qmc

    return (qmc.Sobol(dims, rng=0).random(size) * 2**30).astype(np.int64)


def node_counts(patterns: Patterns, nodes: int, by_count: bool) -> np.ndarray:
    """Powers of two. In a likelihood, a pattern's error is multiplied by its count."""
    wanted = nodes * np.maximum(patterns.counts, 1) ** (2 / 3 * by_count)
    return np.minimum(2 ** np.round(np.log2(wanted)), _MOST_NODES).astype(np.int64)


def pattern_logs(
    rng: np.random.Generator,
    patterns: Patterns,
    means: np.ndarray,
    points: np.ndarray,
    sizes: np.ndarray,
    tilted: bool = True,
) -> np.ndarray:
    """(draw, pattern) log probabilities, for a stack of parameters."""
    sobol = _sobol(points.shape[1] - 1, int(sizes.max()))
    rngs = rng.spawn(len(means))

    def one(d: int) -> np.ndarray:
        where = np.ascontiguousarray(points[d])
        expected = patterns.design @ means[d] @ where.T
        return _ghk.log_probabilities(rngs[d], patterns, where, expected, sobol, sizes, tilted)

    return np.array(in_parallel(one, range(len(means))))


def _repeated(
    data: Rankings, mean_vector: Any, points: Any, nodes: int, seed: Any, tilted: bool, times: int
) -> tuple[Patterns, np.ndarray, np.ndarray]:
    mean, where, names = checked_parameters(mean_vector, points)
    if len(where) != len(data.items):
        raise ValueError(f"There are {len(where)} points for {len(data.items)} items.")
    named = isinstance(points, pd.DataFrame) and not isinstance(points.index, pd.RangeIndex)
    patterns, index = patterns_of(with_items(data, names) if named else data)
    sizes = node_counts(patterns, whole("nodes", nodes, 1), by_count=times > 1)
    stack = np.tile(mean, (times, 1, 1)), np.tile(where, (times, 1, 1))
    logs = pattern_logs(np.random.default_rng(seed), patterns, *stack, sizes, tilted)
    return patterns, index, logs


def log_probabilities(
    data: Rankings,
    mean_vector: ArrayLike,
    points: ArrayLike,
    *,
    nodes: int = 1024,
    tilted: bool = True,
    seed: int | np.random.Generator | None = None,
) -> np.ndarray:
    """The log probability of each row of the data, by quasi-Monte Carlo with about ``nodes`` points.

    ``points`` has a row an item. ``tilted=False`` gives the plain GHK estimator, for comparison.

    >>> data = rl.Rankings.from_orderings(["a > b > c"])
    >>> np.exp(log_probabilities(data, [1.0], [[0], [0], [0]], seed=1)).round(3).tolist()
    [0.167]
    """
    _, index, logs = _repeated(data, mean_vector, points, nodes, seed, tilted, 1)
    return logs[0, index]


def log_likelihood(
    data: Rankings,
    mean_vector: ArrayLike,
    points: ArrayLike,
    *,
    nodes: int = 128,
    tilted: bool = True,
    seed: int | np.random.Generator | None = None,
) -> Estimate:
    """The log-likelihood, from 16 independent estimates. Arguments are as in `log_probabilities`."""
    patterns, _, logs = _repeated(data, mean_vector, points, nodes, seed, tilted, 16)
    value = (logsumexp(logs, axis=0) - np.log(16)) @ patterns.counts
    variance = logs.var(axis=0, ddof=1) @ patterns.counts**2.0 / 16
    return Estimate(float(value), float(np.sqrt(variance)))
