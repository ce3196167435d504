"""Rankings as the kernels see them: each distinct answer, with its items from best to worst."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ranklib._core.errors import DataError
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
    rows, index = distinct_rows(
        data.filled(), np.unique(design, axis=0, return_inverse=True)[1].ravel()
    )
    design = design[np.unique(index, return_index=True)[1]]
    order = np.argsort(rows, axis=1, kind="stable")
    ranks = np.take_along_axis(rows, order, axis=1)
    reach = (tie_sizes(ranks) - 1) / 2
    first, after = (
        np.nan_to_num(end).astype(np.int64) for end in (ranks - reach - 1, ranks + reach)
    )
    ranked = (~np.isnan(ranks)).sum(axis=1)
    counts = np.bincount(index, data.counts).astype(np.int64)
    arrays = map(np.ascontiguousarray, (order, first, after, ranked, counts, design))
    return Patterns(*arrays), index


def telling(patterns: Patterns) -> Patterns:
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
    return patterns._replace(
        order=order, first=known * (ranked - after), after=known * (ranked - first)
    )


def log_chance(patterns: Patterns) -> np.ndarray:
    """Each pattern's log probability if all rankings were equally likely."""
    sizes = np.maximum(patterns.after - patterns.first, 1)
    return (gammaln(sizes + 1) / sizes).sum(axis=1) - gammaln(patterns.ranked + 1)
