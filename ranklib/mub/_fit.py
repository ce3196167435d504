"""Fitting the model by maximum likelihood."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of, positive, whole
from ranklib._core.columns import column, refuse_rows, unshadowed
from ranklib._core.errors import DataError, count, unknown, warn
from ranklib._core.formula import Formula
from ranklib.mub import _multistart, _responses
from ranklib.mub._distribution import checked_scale
from ranklib.mub._em_newton import plain_em
from ranklib.mub._information import KINDS
from ranklib.mub._model import Model
from ranklib.mub._result import MubFit
from ranklib.rankings import Rankings

_LIMITS = {"accelerated": (1e-10, 500), "em": (1e-6, 10_000)}  # tolerance, and iterations


def fit(
    data: pd.DataFrame | Rankings,
    response: Any,
    m: int | None = None,
    pi: str | Sequence[str] | None = None,
    xi: str | Sequence[str] | None = None,
    *,
    weights: Any = None,
    levels: Sequence[Any] | None = None,
    shelter: Any = None,
    information: str = "observed",
    method: str = "accelerated",
    missing: str = "warn",
    starts: int = 10,
    tolerance: float | None = None,
    max_iterations: int | None = None,
) -> MubFit:
    """Fit the MUB model to one column of ratings, or to one item's ranks.

    Parameters
    ----------
    data : DataFrame or Rankings
    response : str
        A column, or an item. If an item is tied or unranked, its rank is only known to lie in a
        range, and the likelihood uses that range.
    m : int, optional
        The answers are 1 to m. Needed unless they are ranks or labels.
    pi, xi : str or list of str, optional
        Covariates of each parameter's logit: a formula such as ``"age * C(region)"``, or columns.
    weights : str or array, optional
        How many raters each row stands for.
    levels : list, optional
        Text answers in order, from category 1 to m. An ordered categorical column needs none.
    shelter : int or label, optional
        A category that gets extra mass.
    information : {"observed", "expected", "paper"}
        The source of standard errors. Those of ``"paper"`` are block-diagonal, and too small.
    method : {"accelerated", "em"}
        ``"em"`` is the paper's plain algorithm, from its one start.
    missing : {"warn", "drop", "raise"}
        What to do about a row without its answer or a covariate. Dropped rows are counted.
    starts : int
        How many starting points to try, since there can be several maxima.
    tolerance, max_iterations : optional
        The gain in log-likelihood at which to stop, and the most steps to take: 1e-10 and 500,
        or for plain EM 1e-6 and 10,000.

    Examples
    --------
    >>> voters = rl.datasets.load("anes96")
    >>> fit(voters, "ClinLR", m=7, xi="PID").params.round(2).to_dict()
    {'beta[Intercept]': 2.15, 'gamma[Intercept]': 0.32, 'gamma[PID]': 0.2}
    """
    one_of("information", information, KINDS)
    one_of("method", method, _LIMITS)
    one_of("missing", missing, ["warn", "drop", "raise"])
    m = None if m is None else checked_scale(m, None)[0]
    if not isinstance(data, Rankings):
        rows = _responses.from_frame(unshadowed(pd.DataFrame(data)), response, m, levels, weights)
    elif weights is None and levels is None:
        rows = _responses.from_rankings(data, response)
    else:
        raise ValueError("Rankings have their own counts and scale: leave out weights and levels.")
    if m not in (None, rows.m):
        raise DataError(f"m is {m}, but the scale of {rows.name!r} has {rows.m} categories.")
    if shelter is not None and shelter in rows.labels:
        shelter = rows.labels.index(shelter) + 1
    elif isinstance(shelter, str):
        raise ValueError(unknown("category", shelter, rows.labels))
    shelter = checked_scale(rows.m, shelter)[1]

    formulas = [Formula(given, list(rows.frame.columns)) for given in (pi, xi)]
    rows, dropped = _complete_rows(rows, formulas, missing)
    model = Model(rows, formulas, shelter)
    least = 5 if shelter else 4
    if rows.m < least and len(model.names) == 2 + bool(shelter):
        raise DataError(
            f"With m = {rows.m} and no covariates the parameters are not identified: different "
            f"values give the same distribution. This model needs m of at least {least}."
        )

    tolerance = _LIMITS[method][0] if tolerance is None else positive("tolerance", tolerance)
    most = _LIMITS[method][1] if max_iterations is None else max_iterations
    limits, starts = (tolerance, whole("max_iterations", most, 1)), whole("starts", starts, 1)
    if method == "em":  # the default method then shows whether it stopped short
        found = _multistart.maxima(model.problem, starts, *_LIMITS["accelerated"])
        run = plain_em(model.problem, _multistart.papers_start(model.problem), *limits)
    else:
        found = _multistart.maxima(model.problem, starts, *limits)
        run = found[0]
    result = MubFit(
        _model=model,
        _coef=run.coef,
        llf_path=run.path,
        maxima=np.array([other.path[-1] for other in found if other.converged]),
        _converged=run.converged,
        method=method,
        information=information,
        n_missing=dropped,
    )
    if result.problems:
        warn(" ".join([f"{rows.name!r}:", *result.problems]))
    return result


def _complete_rows(
    rows: _responses.Responses, formulas: list[Formula], missing: str
) -> tuple[_responses.Responses, int]:
    gaps = {rows.name: rows.low == 0}
    for name in (name for formula in formulas for name in formula.columns):
        gaps[name] = pd.isna(column(rows.frame, name).array)
    absent = np.any(list(gaps.values()), axis=0) & (rows.weight > 0)
    refuse_rows(
        absent & (missing == "raise"),
        rows.frame.index,
        lambda i: f": {next(name for name, gap in gaps.items() if gap[i])!r} is missing",
        'Fill it in, or pass missing="drop".',
    )
    keep, dropped = ~absent & (rows.weight > 0), int(rows.weight[absent].sum())
    if not (keep & (rows.high - rows.low + 1 < rows.m)).any():
        raise DataError(f"No rater has an answer for {rows.name!r} and every covariate.")
    if dropped and missing == "warn":
        where = [f"{name!r} {rows.weight[gap].sum():,}" for name, gap in gaps.items() if gap.any()]
        message = f"Left out {count(dropped, 'rater')} with missing values ({', '.join(where)})."
        warn(f'{message} Pass missing="drop" if that is what you want.', UserWarning)
    return rows.rows(keep), dropped


def fit_counts(counts: Any, **options: Any) -> MubFit:
    """Fit a table of how many raters gave each answer, from category 1 to m.

    A Series or a mapping gives its labels to the categories. Options are those of `fit`.

    >>> fit_counts([15, 35, 35, 15]).predict()[["pi", "xi"]].round(2).to_numpy().tolist()
    [[0.8, 0.5]]
    """
    labelled = isinstance(counts, Mapping | pd.Series)
    if not labelled and np.ndim(counts) != 1:
        raise DataError("counts must be one row. For groups, use fit() with weights=.")
    table = pd.Series(counts)
    by_frequency = table.name == "count" and table.is_monotonic_decreasing
    if isinstance(table.index, pd.CategoricalIndex) and table.index.ordered:
        table = table.reindex(table.index.categories, fill_value=0)
    elif by_frequency and table.index.dtype.kind == "O" and "levels" not in options:
        raise DataError(
            "value_counts() sorts by frequency, so give the scale's order with levels=."
        )
    default = table.index.equals(pd.RangeIndex(len(table)))
    labels = list(range(1, len(table) + 1) if default else table.index)
    frame = pd.DataFrame({"answer": labels, "count": table.to_numpy()})
    if pd.api.types.is_numeric_dtype(frame["answer"]):  # numbers are the answers themselves
        if sorted(labels) != list(range(1, len(labels) + 1)) and "m" not in options:
            raise DataError(
                "The counts' labels skip a category, so say how many there are with m=."
            )
        options.setdefault("m", len(labels))
    else:
        options.setdefault("levels", labels)
    return fit(frame, "answer", weights="count", **options)


def fit_items(
    data: pd.DataFrame | Rankings, items: Sequence[str] | None = None, **options: Any
) -> dict[str, MubFit]:
    """Fit each item or column on its own; by default all of them. Options are those of `fit`."""
    if items is None:
        items = data.items if isinstance(data, Rankings) else list(data.columns)
    return {item: fit(data, item, **options) for item in items}
