"""Rankings drawn from the model."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import whole
from ranklib._core.errors import DataError
from ranklib._core.midranks import mid_ranks
from ranklib._core.orderings import letters
from ranklib.rankings import Rankings, ranked_by_utility


def draw_with_ties(
    rng: np.random.Generator, utilities: np.ndarray, log_ties: dict[int, float], seen: np.ndarray
) -> np.ndarray:
    """Davidson's mid-ranks of the items that each rater has ``seen``, by listing every tie."""
    order = np.argsort(~seen, axis=1, kind="stable")[:, : seen.sum(axis=1).max()]
    utilities, left = (np.take_along_axis(a, order, axis=1) for a in (utilities, seen))
    length, sizes = order.shape[1], [1, *log_ties]
    if sum(math.comb(length, n) for n in sizes) * len(seen) > 5e7:
        raise DataError("There are too many possible ties to simulate.")
    sets = [members for n in sizes for members in itertools.combinations(range(length), n)]
    member = np.array([np.isin(range(length), members) for members in sets])
    logs = utilities @ member.T / member.sum(axis=1) + [log_ties.get(len(s), 0) for s in sets]
    stages, out = np.full(left.shape, np.nan), np.full(seen.shape, np.nan)
    for stage in range(length):
        noisy = np.where(~left @ member.T, -np.inf, logs + rng.gumbel(size=logs.shape))
        best = noisy.argmax(axis=1)
        stages[member[best] & left], left = stage, left & ~member[best]
    np.put_along_axis(out, order, stages, axis=1)
    return mid_ranks(out)


def simulate(
    worths: Any,
    raters: int,
    *,
    top: int | None = None,
    seed: int | np.random.Generator | None = None,
) -> Rankings:
    """Draw rankings. ``worths`` maps items to positive numbers; a plain list is for A, B, C, ...

    With ``top``, each rater ranks only that many items, and the rest are last.

    >>> simulate({"tea": 1e9, "coffee": 1}, 2, seed=1).orderings()
    ['tea > coffee', 'tea > coffee']
    """
    given = pd.Series(worths, dtype=float)
    if not (np.isfinite(given) & (given > 0)).all():
        raise ValueError("Worths must be positive numbers.")
    items = letters(len(given)) if isinstance(given.index, pd.RangeIndex) else given.index
    # Sorting log worths plus Gumbel noise is the same as choosing one item after another.
    noise = np.random.default_rng(seed).gumbel(size=(whole("raters", raters, 1), len(given)))
    return ranked_by_utility(np.log(given.to_numpy()) + noise, items, top)
