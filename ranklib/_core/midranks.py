"""Arithmetic on arrays of mid-ranks."""

import numpy as np
import pandas as pd


def mid_ranks(scores: np.ndarray) -> np.ndarray:
    """Rank each row, the smallest first. Ties share the mean of their places; NaN stays NaN."""
    return pd.DataFrame(scores, copy=False).rank(axis=1).to_numpy(float, copy=True)


def unranked_last(ranks: np.ndarray) -> np.ndarray:
    """The same ranks, with each row's unranked items tied for the places that remain."""
    missing = np.isnan(ranks)
    return np.where(missing, ranks.shape[1] - (missing.sum(axis=1, keepdims=True) - 1) / 2, ranks)


def tie_sizes(ranks: np.ndarray) -> np.ndarray:
    """How many items of its row share each rank; 0 where unranked."""
    rows, items = ranks.shape
    cell = np.nan_to_num(2 * ranks).astype(np.int64) + (2 * items + 1) * np.arange(rows)[:, None]
    return np.bincount(cell.ravel())[cell] * ~np.isnan(ranks)


def distinct_rows(ranks: np.ndarray, group: np.ndarray | int = 0) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows of each group, sorted, and the index of each row among them."""
    base, key = 2 * ranks.shape[1] + 2, np.zeros(len(ranks), np.int64) + group
    for digits in np.where(np.isnan(ranks), base - 1, 2 * ranks).astype(np.int32).T:
        if key.max() > 2**62 // base:  # number the keys so far afresh, to make room
            key = np.unique(key, return_inverse=True)[1]
        key = key * base + digits
    _, first, index = np.unique(key, return_index=True, return_inverse=True)
    return ranks[first], index
