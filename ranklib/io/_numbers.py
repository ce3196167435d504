"""Which columns of numbers hold ranks. Arrays are (row, column), with NaN for an empty cell."""

import numpy as np


def _is_ranking(values: np.ndarray, dense: bool) -> np.ndarray:
    """Ties may share the mean of their places or the first; if ``dense``, (1, 1, 2) counts too."""
    ordered, place = np.sort(values, axis=1), np.arange(1, values.shape[1] + 1)
    gaps, step = np.isnan(ordered), np.diff(ordered, prepend=0)
    opens, closes = step != 0, np.diff(ordered, append=np.nan) != 0
    mid = (gaps | ~closes | (ordered.cumsum(axis=1) == place * (place + 1) / 2)).all(axis=1)
    first = (gaps | (ordered == place) | ~opens & (place > 1) | dense & (step == 1)).all(axis=1)
    varied = opens[:, 1:] & ~gaps[:, 1:]  # or else it may be a row of ticks
    return mid | first & (dense | varied.any(axis=1))


def share_valid(values: np.ndarray, dense: bool = False, each: bool = False) -> float:
    """The share of answered rows that are rankings, from 1 up or from the top down.

    With ``each``, the least such share among the rows that fill any one column.
    """
    filled = ~np.isnan(values)
    if len(np.unique(values[filled])) < 2:
        return 0.0
    rows = filled[:, filled.any(axis=0)] if each else filled.any(axis=1, keepdims=True)
    forms = values, values.shape[1] + 1 - values
    return max((_is_ranking(form, dense) @ (1.0 * rows) / rows.sum(axis=0)).min() for form in forms)


def likely_runs(values: np.ndarray) -> list[list[int]]:
    """Stretches of columns that could hold ranks, perhaps but for one of them; the widest first."""
    n, filled, zeroed = values.shape[1], ~np.isnan(values), np.nan_to_num(values)
    runs = [[*range(k), *range(k + 1, n)] for k in range(1, n - 1) if n < 40]
    for a in range(n - 1):
        # A ranking's highest number is near the number ranked, which rules out most stretches.
        top, ranked = np.maximum.accumulate(zeroed[:, a:], axis=1), filled[:, a:].cumsum(axis=1)
        widths = np.arange(1, n - a + 1)
        likely = ((top <= widths) & (3 * top >= ranked)).mean(axis=0) > 0.5
        runs += [list(range(a, a + width)) for width in widths[likely & (widths > 1)]]
    return sorted(runs, key=len, reverse=True)[:2000]
