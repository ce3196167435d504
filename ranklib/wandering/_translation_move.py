"""A translation of the items that nearly all judges put on one side of the rest.

The data then hardly bound how far out those items lie, but their utilities pin their points, and
the points pin the utilities. So shift both together, keeping each judge's vector and noise. Only
the prior and the rankings can object. Where judges disagree, the first few leave no room.
The chapter "A faster sampler for the map" lists this shift under "What the library adds".
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel
from ranklib.mcmc._random import normal, uniform
from ranklib.mcmc._truncated import truncated
from ranklib.wandering._linear import dot, inverse_root
from ranklib.wandering._patterns import Judges
from ranklib.wandering._prior import Prior, metropolis


@inline
def _room(judges: Judges, j: int, z: np.ndarray, moves: np.ndarray) -> tuple[float, float]:
    """How far the favourites can fall, and rise, against the rest and keep this judge's order."""
    fall = rise = favourite = other = above_favourite = above_other = math.inf  # the lowest of each
    for s in range(judges.ranked[j]):
        if judges.first[j, s] == s:
            above_favourite, above_other = favourite, other
        item = judges.order[j, s]
        if moves[item] > 0:
            rise, favourite = min(rise, above_other - z[j, item]), min(favourite, z[j, item])
        else:
            fall, other = min(fall, above_favourite - z[j, item]), min(other, z[j, item])
    return fall, rise


@kernel
def translate(
    rng: Generator,
    judges: Judges,
    prior: Prior,
    points: np.ndarray,
    mean: np.ndarray,
    z: np.ndarray,
) -> float:
    """Shift the points of some pattern's favourites, mostly along the mean vector.

    Returns the square of the step taken, roughly in units of utility.
    """
    items = len(points)
    order = judges.distinct[int(uniform(rng) * len(judges.distinct))]
    favourites = 1 + int(uniform(rng) * (items - 1))
    moves = np.full(items, -favourites / items)  # which keeps the points centred
    for item in order[:favourites]:
        moves[item] += 1
    shift = np.array([coordinate + normal(rng) for coordinate in mean[0]])
    length = shift @ shift

    # Of each judge's vector only its product with the shift matters: draw that, by equation 10.
    root = inverse_root(dot(points.T, points), 1.0)
    solved = root.T @ (root @ shift)
    sd = np.sqrt(solved @ shift)
    lifts = judges.design @ (mean @ solved) + z @ (points @ solved)
    low, high, least = -math.inf, math.inf, 1 / math.sqrt(len(z) * length)
    for j in range(len(z)):
        lifts[j] += sd * normal(rng)
        fall, rise = _room(judges, j, z, moves)
        one, other = -fall / lifts[j], rise / lifts[j]
        low, high = max(low, min(one, other)), min(high, max(one, other))
        if high - low < least:  # the room is the same from anywhere in it, so this is fair
            return 0.0

    # The step comes from the symmetric prior, within that room.
    size = length * (moves @ moves)
    centre, sd = -(moves @ (points @ shift)) / size, math.sqrt(prior.point_variance / size)
    step = truncated(rng, centre, sd, low, high)
    new = points + step * moves.reshape(-1, 1) * shift
    if not metropolis(rng, prior, step * (step / 2 - centre) / sd**2, new, mean, points, mean):
        return 0.0
    for j in range(len(z)):
        for i in range(items):
            z[j, i] += step * lifts[j] * moves[i]
    return step**2 * length
