"""The paper's constraints and its prior, in compiled code.

Points sum to zero. The last point has zeros in all but its last coordinate, the one before it in
all but its last two, and so on. The mean vector is positive. The free coordinates of all points
but the first are independent normals, as are those of the mean vector, truncated at zero.
"""

import math
from typing import NamedTuple

import numpy as np

from ranklib._core.jit import kernel, leaf


class Prior(NamedTuple):
    points: np.ndarray  # prior means
    mean_vector: np.ndarray
    point_variance: float
    mean_variance: float


def free_coordinates(items: int, dims: int) -> np.ndarray:
    """Which coordinates of the points are parameters."""
    item, dim = np.indices((items, dims))
    return (item > 0) & (dim >= item - (items - dims))


@kernel
def is_centred(prior: Prior) -> bool:
    return not (prior.points.any() or prior.mean_vector.any())


@leaf
def constrain(points: np.ndarray, mean_vector: np.ndarray) -> None:
    """Turn centred points and their mean vector, in place, to meet the constraints."""
    items, dims = points.shape
    for step in range(dims - 1):
        item, keep = items - 1 - step, dims - 1 - step
        for t in range(keep):  # plane rotations do what the appendix's reflections do
            length = math.sqrt(points[item, t] ** 2 + points[item, keep] ** 2)
            if points[item, t] != 0 and length > 0:
                c, s = points[item, keep] / length, points[item, t] / length
                for i in range(item + 1):
                    a, b = points[i, t], points[i, keep]
                    points[i, t], points[i, keep] = c * a - s * b, s * a + c * b
                a, b = mean_vector[t], mean_vector[keep]
                mean_vector[t], mean_vector[keep] = c * a - s * b, s * a + c * b
                points[item, t] = 0.0
    for t in range(dims):
        if mean_vector[t] < 0:
            mean_vector[t] = -mean_vector[t]
            for i in range(items):
                points[i, t] = 0.0 - points[i, t]


@kernel
def log_correction(prior: Prior, points: np.ndarray, mean_vector: np.ndarray) -> float:
    """What the log prior has beyond a normal kernel about zero, which rotation leaves alone:
    the prior means' share, and the Jacobian of the map onto the constraints."""
    points, mean_vector = points.copy(), mean_vector.copy()
    constrain(points, mean_vector)
    (items, dims), total = points.shape, 0.0
    for t in range(dims):
        total += mean_vector[t] * prior.mean_vector[t] / prior.mean_variance
        for i in range(1, items):
            total += points[i, t] * prior.points[i, t] / prior.point_variance
        if t:
            total -= t * math.log(abs(points[items - dims + t, t]))
    return total


@kernel
def log_prior(prior: Prior, points: np.ndarray, mean_vector: np.ndarray) -> float:
    """The log prior density of points in any orientation, up to a constant."""
    total = log_correction(prior, points, mean_vector)
    for t in range(len(mean_vector)):
        total -= mean_vector[t] ** 2 / (2 * prior.mean_variance)
        for i in range(1, len(points)):
            total -= points[i, t] ** 2 / (2 * prior.point_variance)
    return total
