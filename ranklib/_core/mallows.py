"""Mallows's law on permutations: a probability in proportion to exp(−precision × distance).

Under either distance, a permutation is built by p independent choices, and their costs add up.
"""

import numpy as np
from scipy.special import logsumexp, softmax


def _costs(p: int, distance: str) -> np.ndarray:
    """Row i holds the cost of each of the ways to add an item to i others; the rest are NaN."""
    i, way = np.indices((p, p))
    return np.where(way > i, np.nan, i - way if distance == "kendall" else way < i)


def _logs(p: int, precision: float, distance: str) -> np.ndarray:
    return np.nan_to_num(-precision * _costs(p, distance), nan=-np.inf, neginf=-np.inf)


def step_normalisers(p: int, precision: float, distance: str) -> np.ndarray:
    """The log of the total weight of 1 way, of 2 ways, and so on up to p."""
    return logsumexp(_logs(p, precision, distance), axis=1)


def mean_distance(p: int, precision: float, distance: str) -> float:
    return float(np.nansum(softmax(_logs(p, precision, distance), axis=1) * _costs(p, distance)))


def draw(rng: np.random.Generator, n: int, p: int, precision: float, distance: str) -> np.ndarray:
    """n permutations of 0 to p − 1."""
    out, rows = np.tile(np.arange(p), (n, 1)), np.arange(n)
    for i, chances in enumerate(softmax(_logs(p, precision, distance), axis=1)):
        way = rng.choice(p, n, p=chances)
        if distance == "kendall":  # the new item takes this place, and pushes the later ones down
            out[:, :i] += out[:, :i] >= way[:, None]
            out[:, i] = way
        else:  # it joins the cycle of this item, or else starts its own
            out[:, i] = out[rows, way]
            out[rows, way] = i
    return out
