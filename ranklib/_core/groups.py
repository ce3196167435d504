"""Groups of raters, from their covariates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.columns import refuse_rows
from ranklib._core.errors import DataError, unknown


def _covariate(covariates: pd.DataFrame, name: str) -> pd.Series:
    if name not in covariates.columns:
        raise DataError(unknown("covariate", name, covariates.columns))
    return covariates[name]


def refuse_missing(covariates: pd.DataFrame, name: str) -> None:
    refuse_rows(
        _covariate(covariates, name).isna().to_numpy(),
        covariates.index,
        lambda _: f": covariate {name!r} is missing",
        "Give such raters a value of their own, or leave them out with "
        f"data.subset(data.covariates[{name!r}].notna()).",
    )


def as_list(names: str | Sequence[str] | None) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str) else list(names)


def split(
    covariates: pd.DataFrame, counts: np.ndarray, by: str | Sequence[str] | None
) -> tuple[np.ndarray, pd.Index]:
    """Each row's group, and the labels of the groups that have raters, in sorted order."""
    names = list(dict.fromkeys(as_list(by)))
    group = np.zeros(len(counts), np.int64)
    if not names:
        return group, pd.Index(["all"], name="group")
    for name in names:
        refuse_missing(covariates[counts > 0], name)
    grouped = covariates[counts > 0].groupby(names, observed=True)
    group[counts > 0] = grouped.ngroup()
    return group, grouped.size().index


def group_names(labels: pd.Index) -> list[str]:
    return [", ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in labels]


def matching(covariates: pd.DataFrame, where: Mapping[str, Any]) -> np.ndarray:
    """The rows whose covariates have the given value, or one of a list of values."""
    keep = np.ones(len(covariates), bool)
    for name, wanted in where.items():
        values = _covariate(covariates, name)
        wanted = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]
        levels = values.dropna().unique().tolist()
        if absent := [value for value in wanted if value not in levels]:
            raise DataError(unknown(name, absent[0], sorted(levels, key=str)))
        keep &= values.isin(wanted).to_numpy()
    if not keep.any():
        raise DataError(f"No rater has all of {dict(where)!r}.")
    return keep
