"""Permutations, written as rank vectors: entry i is the rank of item i, counted from 1.

Functions take one permutation or a stack of them, with items along the last axis.
"""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from ranklib._core.arguments import whole

__all__ = [
    "all_permutations",
    "cayley_distance",
    "compose",
    "cycles",
    "inverse",
    "kendall_distance",
    "lexicographic_index",
]


def _zero_based(permutation: ArrayLike) -> np.ndarray:
    values = np.atleast_1d(permutation)
    p = values.shape[-1]
    valid = (np.sort(values, axis=-1) == np.arange(1, p + 1)).all(axis=-1)
    if not valid.all():
        bad = values.reshape(-1, p)[np.argmin(valid)].tolist()
        raise ValueError(f"{bad} is not a permutation: it must hold each of 1 to {p} once.")
    return values.astype(np.int64) - 1


def _pair(a: ArrayLike, b: ArrayLike) -> tuple[np.ndarray, ...]:
    a, b = _zero_based(a), _zero_based(b)
    if a.shape[-1] != b.shape[-1]:
        raise ValueError(f"One permutation has {a.shape[-1]} items and the other {b.shape[-1]}.")
    return np.broadcast_arrays(a, b)


def all_permutations(p: int) -> np.ndarray:
    """All p! permutations of at most 10 items, in lexicographic order.

    >>> all_permutations(3).tolist()
    [[1, 2, 3], [1, 3, 2], [2, 1, 3], [2, 3, 1], [3, 1, 2], [3, 2, 1]]
    """
    p = whole("p", p, 1)
    if p > 10:
        raise ValueError(f"There are too many permutations of {p} items to list; the most is 10.")
    flat = itertools.chain.from_iterable(itertools.permutations(range(1, p + 1)))
    return np.fromiter(flat, np.int64).reshape(-1, p)


def lexicographic_index(permutation: ArrayLike) -> np.ndarray:
    """The row of `all_permutations` that holds this permutation.

    >>> int(lexicographic_index([2, 3, 1]))
    3
    """
    values = _zero_based(permutation)
    p = values.shape[-1]
    if p > 20:
        raise ValueError(f"The index of a permutation of {p} items overflows; the most is 20.")
    index = np.zeros(values.shape[:-1], np.int64)
    for i in range(p - 1):
        index += (values[..., i + 1 :] < values[..., [i]]).sum(-1) * math.factorial(p - 1 - i)
    return index[()]


def inverse(permutation: ArrayLike) -> np.ndarray:
    """The inverse. It turns a rank vector into an ordering, and back.

    >>> inverse([2, 3, 1]).tolist()
    [3, 1, 2]
    """
    return np.argsort(_zero_based(permutation), axis=-1) + 1


def compose(outer: ArrayLike, inner: ArrayLike) -> np.ndarray:
    """outer ∘ inner: apply ``inner`` first.

    >>> compose([2, 1, 3], [3, 1, 2]).tolist()
    [3, 2, 1]
    """
    a, b = _pair(outer, inner)
    return np.take_along_axis(a, b, axis=-1) + 1


def cycles(permutation: ArrayLike) -> np.ndarray:
    """The number of cycles. An item that stays where it is counts as one.

    >>> int(cycles([2, 1, 3]))
    2
    """
    step = _zero_based(permutation)
    start = np.arange(step.shape[-1])
    smallest = position = step
    for _ in start:
        position = np.take_along_axis(step, position, axis=-1)
        smallest = np.minimum(smallest, position)
    return (smallest == start).sum(axis=-1)  # each cycle has one smallest member


def cayley_distance(a: ArrayLike, b: ArrayLike) -> np.ndarray:
    """The fewest swaps of any two items that turn one ranking into the other.

    >>> int(cayley_distance([1, 2, 3], [3, 2, 1]))
    1
    """
    difference = compose(a, inverse(b))
    return difference.shape[-1] - cycles(difference)


def kendall_distance(a: ArrayLike, b: ArrayLike) -> np.ndarray:
    """The number of pairs of items that two rankings put in opposite order.

    >>> int(kendall_distance([1, 2, 3], [3, 2, 1]))
    3
    """
    a, b = _pair(a, b)
    i, j = np.triu_indices(a.shape[-1], 1)
    return ((a[..., i] < a[..., j]) != (b[..., i] < b[..., j])).sum(axis=-1)
