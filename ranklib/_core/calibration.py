"""What each model's ``replicate`` is made of. It draws a truth, simulates data, and fits them.

It returns, for every quantity, the share of the posterior below the truth, and whether the fit
converged. If all is well those shares are uniform (Talts and others, 2018). ``partial`` hides some
of the data. ``planted`` makes a known mistake, which the check should then find. Any other
options are for a sampler's ``fit``.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

Outcome = tuple[dict[str, float], bool]
_KEPT = 100  # draws, far enough apart to count as independent


def truth_first(truth: np.ndarray, draws: ArrayLike) -> np.ndarray:
    flat = np.concatenate(np.asarray(draws))
    return np.concatenate([[truth], flat[:: len(flat) // _KEPT]])


def places_of(rng: Generator, quantities: Mapping[str, np.ndarray]) -> dict[str, float]:
    """Where each first value falls among all, with ties and rounding spread at random."""
    return {
        name: ((values < values[0]).sum() + rng.random() * (values == values[0]).sum())
        / len(values)
        for name, values in quantities.items()
    }


def hide(rng: Generator, data: Any, unranked: str) -> Any:
    """Tie neighbours and leave items out, at random and whatever the items are."""
    frame = data.to_frame()
    place = frame[data.items].to_numpy(int) - 1
    tiers = np.cumsum(rng.random(place.shape) < 0.75, axis=1)
    if unranked == "last":
        hidden = place > rng.integers(place.shape[1], size=(len(place), 1))
    else:
        hidden = rng.random(place.shape) < 0.2
    frame[data.items] = np.where(hidden, np.nan, np.take_along_axis(tiers, place, axis=1))
    others = [name for name in frame if name not in data.items]
    return data.from_ranks(frame, others or None, unranked=unranked, recode=True)


def liking_of(data: Any) -> np.ndarray:
    """How far above a rater's middle each item stands, as (rater, item); 0 if it is unranked."""
    ranks = data.to_frame()[data.items]
    return ranks.rsub(ranks.mean(axis=1), axis=0).fillna(0).to_numpy()
