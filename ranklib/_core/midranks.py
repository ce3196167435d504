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
    return np.stack([(ranks == ranks[:, [i]]).sum(axis=1) for i in range(ranks.shape[1])], axis=1)


def distinct_rows(ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows, sorted, and the index of each row among them."""
    frame = pd.DataFrame(np.nan_to_num(ranks, nan=np.inf))
    index = frame.groupby(list(frame.columns)).ngroup().to_numpy()
    rows = np.empty((index.max() + 1, ranks.shape[1]))
    rows[index] = ranks
    return rows, index
