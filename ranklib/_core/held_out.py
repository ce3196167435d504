"""Comparing held-out scores."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def held_out_table(scores: Mapping[Any, np.ndarray]) -> pd.DataFrame:
    """Each model's total over the same units, its distance from the best, and that one's error."""
    if not scores:
        raise ValueError("There is nothing to compare.")
    best = max(scores.values(), key=np.sum)
    rows = {
        name: [score.sum(), (best - score).sum(), np.sqrt(len(score)) * (best - score).std(ddof=1)]
        for name, score in scores.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["held_out", "behind", "se"])
