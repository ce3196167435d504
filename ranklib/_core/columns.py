"""Checks of the tables that data arrive in. Each failure names its rows."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.errors import DataError, listing, shortened, unknown
from ranklib._core.midranks import mid_ranks
from ranklib._core.orderings import label

MOST_RATERS = 10**12  # totals of counts stay exact in floating point
WEIGHTS_CURE = (
    "Keep survey weights as a covariate, and name it with weights= in the overview, in "
    "mean_ranks or in luce.fit."
)


def refuse_rows(bad: np.ndarray, index: pd.Index, cause: Callable[[int], str], cure: str) -> None:
    """Raise a DataError about the first bad row, if there is one, and list the others."""
    rows = np.flatnonzero(bad)
    if rows.size:
        noun = "Line" if index.name == "line" else "Row"
        labels = index[rows].unique()
        first = listing(labels[:1])
        others = f" So too: {listing(labels[1:], most=5)}." if len(labels) > 1 else ""
        raise DataError(f"{noun} {first}{cause(int(rows[0]))}.{others} {cure}")


def unshadowed(frame: pd.DataFrame) -> pd.DataFrame:
    """Without names on the index that columns have too, which pandas finds ambiguous."""
    clash = set(frame.index.names) & set(frame.columns) - {None}
    return frame.rename_axis([None] * frame.index.nlevels) if clash else frame


def column(frame: pd.DataFrame, name: Any) -> pd.Series:
    if name not in frame.columns:
        raise DataError(unknown("column", name, frame.columns))
    if not frame.columns.is_unique and (frame.columns == name).sum() > 1:
        raise DataError(f"There are two columns called {name!r}. Rename one.")
    return frame[name]


def numbers(values: pd.Series, cure: str) -> np.ndarray:
    """A column as floats, NaN where it is empty."""
    if values.dtype.kind in "mMc":
        raise DataError(f"Column {values.name!r} holds {values.dtype}, not numbers. {cure}")
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf":
        parsed = values.to_numpy(float)
    else:
        parsed = pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)
    refuse_rows(
        ~(np.isfinite(parsed) | pd.isna(values.array)),
        values.index,
        lambda i: f", column {values.name!r}: {listing([values.iloc[i]])} is not a finite number",
        cure,
    )
    return parsed


def whole_numbers(values: pd.Series, what: str) -> np.ndarray:
    """A column of counts: whole, not negative, none missing."""
    cure = f"{what} must be whole numbers from 0 to {MOST_RATERS:.0e}."
    parsed = numbers(values, cure)
    if what == "Counts" and (parsed % 1 > 0).any():
        cure += f" {WEIGHTS_CURE}"
    refuse_rows(
        ~((parsed >= 0) & (parsed <= MOST_RATERS) & (parsed == np.round(parsed))),
        values.index,
        lambda i: f", column {values.name!r}: {parsed[i]:g} is not a count",
        cure,
    )
    return parsed.astype(np.int64)


def beside(values: Any, index: pd.Index, what: str) -> pd.DataFrame:
    """Values given apart from the main table, one for each of its rows."""
    table = pd.DataFrame(values)
    if len(table) != len(index):
        raise DataError(f"There are {len(index):,} rows of data but {len(table):,} of {what}.")
    labelled = isinstance(values, pd.Series | pd.DataFrame) and not table.index.equals(index)
    if labelled:
        reordered = table.index.sort_values().equals(index.sort_values())
        # Rows numbered 0, 1, 2, ... have no labels of their own, and match by position.
        if reordered or not any(i.equals(pd.RangeIndex(len(i))) for i in (index, table.index)):
            raise DataError(
                f"The {what} have other row labels than the data, or the same in another order. "
                "Align them, or match by position with .reset_index(drop=True)."
            )
    return table.set_axis(index)


def raters_per_row(frame: pd.DataFrame, given: Any, name: str, what: str) -> np.ndarray:
    """From the argument ``name``: a column's name, a count for each row, or None for one each."""
    if given is None:
        return np.ones(len(frame), np.int64)
    if pd.api.types.is_scalar(given):
        return whole_numbers(column(frame, given), what)
    return whole_numbers(beside(given, frame.index, name).iloc[:, 0].rename(name), what)


def item_names(names: Any) -> list[str]:
    items = [label(name) for name in names]
    if len(items) < 2:
        raise DataError(f"A ranking needs at least two items; found {listing(items)}.")
    repeated = pd.Index(items)[pd.Index(items).duplicated()]
    if len(repeated):
        raise DataError(f"Two items are called {repeated[0]!r}. Give each its own name.")
    return items


RANK_CURE = (
    "Ranks count from 1, and tied items share the mean of their places, as in (1, 2.5, 2.5). "
    "Correct the data, or pass recode=True to keep only the order of each row's numbers."
)


def rank_fault(row: np.ndarray, items: Any) -> str:
    """Why these numbers are not mid-ranks."""
    ranked = int((~np.isnan(row)).sum())
    outside = np.flatnonzero((row < 1) | (row > ranked))
    shown = shortened(", ".join("-" if np.isnan(r) else f"{r:g}" for r in row), 120)
    if outside.size:
        return (
            f", column {items[outside[0]]!r}: rank {row[outside[0]]:g} lies outside 1 to {ranked}, "
            f"the number of items ranked in ({shown})"
        )
    return f": ({shown}) repeats or skips a rank"


def checked_ranks(frame: pd.DataFrame, recode: bool) -> tuple[np.ndarray, int]:
    """The frame as mid-ranks, and how many rows had to be recoded to get them."""
    cure = "Leave an unranked item empty, and name a column that is no item in covariates=."
    given = np.column_stack([numbers(frame.iloc[:, i], cure) for i in range(frame.shape[1])])
    ranks = mid_ranks(given)
    differs = ((ranks != given) & ~np.isnan(given)).any(axis=1)
    refuse_rows(
        differs & (not recode),
        frame.index,
        lambda i: rank_fault(given[i], frame.columns),
        RANK_CURE,
    )
    return ranks, int(differs.sum())
