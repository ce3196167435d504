"""Rankings as the kernels see them: each distinct answer, with its items from best to worst."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ranklib._core.errors import DataError
from ranklib._core.jit import inline
from ranklib._core.midranks import distinct_rows, tie_sizes
from ranklib.rankings import Rankings, require_rankings

MOST_ITEMS = 100


class Patterns(NamedTuple):
    """Position s of pattern u holds item ``order[u, s]``.

    Its tier, the items tied with it, is positions ``first[u, s]`` up to ``after[u, s]``. Items
    of which nothing is known come last, from position ``ranked[u]``.
    """

    order: np.ndarray
    first: np.ndarray
    after: np.ndarray
    ranked: np.ndarray
    counts: np.ndarray
    design: np.ndarray  # (pattern, term): 1, then the standardised covariates


def patterns_of(data: Rankings, design: np.ndarray | None = None) -> tuple[Patterns, np.ndarray]:
    """The patterns, and the one that each row of the data has. ``design`` has a row for each too."""
    require_rankings(data)
    if len(data.items) > MOST_ITEMS:
        raise DataError(f"The wandering vector model takes at most {MOST_ITEMS} items.")
    design = np.ones((len(data.counts), 1)) if design is None else design
    profile = np.unique(design, axis=0, return_inverse=True)[1].ravel()
    rows, index = distinct_rows(data.filled(), profile)
    design = design[np.unique(index, return_index=True)[1]]
    order = np.argsort(rows, axis=1, kind="stable")
    ranks = np.take_along_axis(rows, order, axis=1)
    reach = (tie_sizes(ranks) - 1) / 2
    first, after = np.nan_to_num([ranks - reach - 1, ranks + reach]).astype(np.int64)
    ranked = (~np.isnan(ranks)).sum(axis=1)
    counts = np.bincount(index, data.counts).astype(np.int64)
    arrays = map(np.ascontiguousarray, (order, first, after, ranked, counts, design))
    return Patterns(*arrays), index


def informative(patterns: Patterns) -> Patterns:
    """Without the answers that put no item above another. Their likelihood is always 1."""
    keep = (patterns.after[:, 0] < patterns.ranked) & (patterns.counts > 0)
    return Patterns(*(field[keep] for field in patterns))


def reversal(patterns: Patterns) -> Patterns:
    """Each answer turned upside down."""
    position, ranked = np.arange(patterns.order.shape[1]), patterns.ranked[:, None]
    known = position < ranked
    order, first, after = (
        np.take_along_axis(field, np.where(known, ranked - 1 - position, position), axis=1)
        for field in patterns[:3]
    )
    first, after = known * (ranked - after), known * (ranked - first)
    return patterns._replace(order=order, first=first, after=after)


def log_chance(patterns: Patterns) -> np.ndarray:
    """Each pattern's log probability if all rankings were equally likely."""
    sizes = np.maximum(patterns.after - patterns.first, 1)
    return (gammaln(sizes + 1) / sizes).sum(axis=1) - gammaln(patterns.ranked + 1)


class Judges(NamedTuple):
    """The patterns with a row for each judge, as the samplers take them."""

    order: np.ndarray
    first: np.ndarray
    after: np.ndarray
    ranked: np.ndarray
    design: np.ndarray
    partial: np.ndarray  # whether she has tied or missing items
    distinct: np.ndarray  # the patterns' own orders, a row each


def judges_of(patterns: Patterns, counts: np.ndarray | int) -> Judges:
    positions = [field.astype(np.uint8) for field in patterns[:3]]  # there are at most MOST_ITEMS
    partial = (patterns.after - patterns.first != 1).any(axis=1)
    fields = *positions, patterns.ranked, patterns.design, partial
    return Judges._make([*(np.repeat(field, counts, axis=0) for field in fields), patterns.order])


def first_guess(judges: Judges) -> np.ndarray:
    """Utilities that agree with the rankings: the paper's standardised ranks, centred."""
    items = judges.order.shape[1]
    return ((items - 1) / 2 - np.argsort(judges.order)) / math.sqrt((items**2 - 1) / 12)


@inline
def extremes(judges: Judges, j: int, s: int, z: np.ndarray) -> tuple[float, float]:
    """The lowest and the highest utility in the tier of judge j's position s."""
    low = high = z[j, judges.order[j, s]]
    if judges.after[j, s] - judges.first[j, s] > 1:
        for item in judges.order[j, judges.first[j, s] : judges.after[j, s]]:
            low, high = min(low, z[j, item]), max(high, z[j, item])
    return low, high


@inline
def bounds(judges: Judges, j: int, s: int, z: np.ndarray) -> tuple[float, float]:
    """The top of the tier below that one, and the bottom of the tier above."""
    first, after = judges.first[j, s], judges.after[j, s]
    low = extremes(judges, j, after, z)[1] if s < after < judges.ranked[j] else -math.inf
    high = extremes(judges, j, first - 1, z)[0] if first > 0 else math.inf
    return low, high
