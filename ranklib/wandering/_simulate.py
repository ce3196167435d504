"""Rankings drawn from the model."""

import numpy as np
from numpy.typing import ArrayLike

from ranklib._core.arguments import whole
from ranklib.rankings import Rankings, ranked_by_utility
from ranklib.wandering._rotation import checked_parameters


def draw_utilities(
    rng: np.random.Generator, mean: np.ndarray, points: np.ndarray, judges: int
) -> np.ndarray:
    vectors = mean + rng.standard_normal((judges, points.shape[1]))
    return vectors @ points.T + rng.standard_normal((judges, len(points)))


def simulate(
    mean_vector: ArrayLike,
    points: ArrayLike,
    judges: int,
    *,
    top: int | None = None,
    seed: int | np.random.Generator | None = None,
) -> Rankings:
    """Draw rankings. With ``top``, each judge ranks only that many items, and the rest are last.

    ``points`` has a row an item. A DataFrame's index names the items; otherwise they are A, B, ...

    >>> simulate([30.0], [[-1], [1], [0]], judges=2, seed=1).orderings()
    ['B > C > A', 'B > C > A']
    """
    rng, (mean, where, names) = np.random.default_rng(seed), checked_parameters(mean_vector, points)
    utilities = draw_utilities(rng, mean, where, whole("judges", judges, 1))
    return ranked_by_utility(utilities, names, top)
