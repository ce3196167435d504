"""Turning maps: onto the paper's constraints, onto each other, and for display."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ranklib._core.arguments import one_of
from ranklib._core.columns import item_names
from ranklib._core.orderings import letters
from ranklib.wandering._prior import constrain


def checked_parameters(mean_vector: Any, points: Any) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Both as fresh arrays, and the items' names: a DataFrame's index, or else A, B, C, ..."""
    mean, where = np.array(mean_vector, float, ndmin=1), np.array(points, float, order="C")
    where = where[:, None] if where.ndim == 1 else where
    if where.ndim != 2 or mean.shape != where.shape[1:]:
        raise ValueError(
            f"points needs a row an item and a column for each of the mean vector's {mean.size} "
            f"dimensions; its shape is {where.shape}."
        )
    if not (np.isfinite(where).all() and np.isfinite(mean).all()):
        raise ValueError("The mean vector and the points must be finite.")
    names = points.index if isinstance(points, pd.DataFrame) else letters(len(where))
    return mean, where, item_names(names)


def identify(mean_vector: ArrayLike, points: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The mean vector and points that give the same rankings and meet the paper's constraints.

    The points sum to zero, the last has zeros in all but its last coordinate, the one before in all
    but its last two, and so on, and the mean vector is positive.

    >>> mean, points = identify([1, 1], [[-3, 0], [0, 1], [1, -1], [2, 0]])
    >>> points.tolist()
    [[0.0, -3.0], [1.0, 0.0], [-1.0, 1.0], [0.0, 2.0]]
    """
    mean, where, _ = checked_parameters(mean_vector, points)
    if len(mean) >= len(where):
        raise ValueError(f"{len(where)} points span at most {len(where) - 1} dimensions.")
    where -= where.mean(axis=0)
    constrain(where, mean[None])
    return mean, where


def _nearest_rotation(matrix: np.ndarray) -> np.ndarray:
    left, _, right = np.linalg.svd(matrix)
    return left @ right


def _varimax(points: np.ndarray) -> np.ndarray:
    """The rotation that puts each point as near to one axis as it can (Kaiser, 1958)."""
    turn = np.linalg.svd(points)[2].T
    for _ in range(500):
        turned, before = points @ turn, turn
        slope = turned**3 - turned * (turned**2).mean(axis=0)
        # The added term damps the update, which can otherwise swing between two rotations.
        turn = _nearest_rotation(points.T @ slope + (points**2).sum() ** 2 / points.size * turn)
        if np.abs(turn - before).max() < 1e-10:
            break
    return turn


def aligned(means: np.ndarray, points: np.ndarray, rotation: str) -> tuple[np.ndarray, np.ndarray]:
    """Turn each draw to match the draws' average (Procrustes), then turn all for display."""
    one_of("rotation", rotation, ["varimax", "mean"])
    lengths = np.linalg.norm(means[:, :1], axis=-1, keepdims=True)
    # The mean vector counts as one more point of typical size, since its length can vary wildly.
    size = np.sqrt((points**2).sum(axis=-1).mean())
    stacked = np.concatenate([points, size * means[:, :1] / lengths], axis=1)
    target = stacked[0]
    for _ in range(20):
        turns = _nearest_rotation(stacked.transpose(0, 2, 1) @ target)
        target, before = (stacked @ turns).mean(axis=0), target
        if np.abs(target - before).max() < 1e-6:
            break
    centre, direction = target[:-1], target[-1] / np.linalg.norm(target[-1])
    if rotation == "varimax":
        turn = _varimax(centre)
        turn = turn[:, np.argsort(-np.abs(direction @ turn))]
        turn *= np.where(direction @ turn < 0, -1, 1)
    else:
        across = np.linalg.svd(direction[None])[2][1:].T
        across = across @ np.linalg.svd(centre @ across)[2].T if across.size else across
        extremes = (centre @ across)[np.abs(centre @ across).argmax(axis=0), range(across.shape[1])]
        turn = np.column_stack([direction, across * np.sign(extremes)])
    return means @ turns @ turn, points @ turns @ turn
