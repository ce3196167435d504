"""Responses drawn from the model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ranklib._core.columns import column, whole_numbers
from ranklib._core.errors import listing
from ranklib.joint._data import Schema, checked_table
from ranklib.joint._design import Design


class Simulation(NamedTuple):
    """A simulated ``table``, and the true ``effects`` behind it, by name."""

    table: pd.DataFrame
    effects: dict[str, pd.Series]


def tied_ranks(
    rng: np.random.Generator, z: np.ndarray, assessment: np.ndarray, kappa: np.ndarray
) -> np.ndarray:
    """Mid-ranks within each assessment, from latent scores; ``kappa`` has a value a cell."""
    order, ranks = np.lexsort([-z, assessment]), np.empty(len(z))
    opens = np.diff(assessment[order], prepend=-1) != 0
    tied = -np.diff(z[order], prepend=0) < kappa[order] * rng.standard_exponential(len(z))
    tier, position = np.cumsum(opens | ~tied) - 1, np.arange(len(z))
    place = position - np.maximum.accumulate(position * opens) + 1
    ranks[order] = (np.bincount(tier, place) / np.bincount(tier))[tier]
    return ranks


def respond(
    rng: np.random.Generator,
    design: Design,
    error: float,
    effects: np.ndarray,
    kappa: np.ndarray,
    cutpoint: np.ndarray,
) -> pd.DataFrame:
    """The design's observed cells, with new responses under the user's own column names."""
    layout, table, sd = design.layout, design.observed[design.schema.keys].copy(), np.sqrt(error)
    mean, n = effects[layout.level].sum(axis=1), layout.tried[0]
    own = np.append(kappa, cutpoint)[design.assessment]
    rank, successes, trials = np.full((3, len(table)), np.nan)
    rank[:n] = tied_ranks(rng, rng.normal(mean[:n], sd), design.assessment[:n], own[:n])
    successes[n:] = rng.binomial(layout.trials[n:], ndtr((mean - own)[n:] / sd))
    trials[n:] = layout.trials[n:]
    for role, values in [("rank", rank), ("successes", successes), ("trials", trials)]:
        if not np.isnan(values).all():
            table[design.schema.columns[role]] = values
    return table


def _each(name: str, values: Any, assessments: pd.Index) -> np.ndarray:
    given = pd.Series(values, None if isinstance(values, Mapping | pd.Series) else assessments)
    found = given.reindex(assessments).to_numpy(float)
    if not np.isfinite(found).all():
        raise ValueError(
            f"{name} has no finite value for {listing(assessments[~np.isfinite(found)])}."
        )
    return found


def simulate(
    design: pd.DataFrame,
    shares: Mapping[str, float],
    kappa: Any = 0.2,
    cutpoint: Any = 0.0,
    *,
    columns: Mapping[str, str] | None = None,
    seed: int | np.random.Generator | None = None,
) -> Simulation:
    """Draw effects, then a response for every row of a table laid out as for `fit`.

    A row with a number of ``trials`` gets successes, and any other row a rank. ``shares`` gives each
    effect's share of the variance; the error has the rest. ``kappa`` and ``cutpoint`` are one number,
    or a mapping from assessments.

    >>> rows = pd.DataFrame({"subject": ["a", "b", "c"], "assessment": 1})
    >>> sorted(simulate(rows, {"subject": 0.5}, kappa=0, seed=1).table["rank"])
    [1.0, 2.0, 3.0]
    """
    rng, table = np.random.default_rng(seed), checked_table(design)
    variances = {name: share for name, share in shares.items() if name != "error"}
    error = 1 - sum(variances.values())
    sums_to_one = np.isclose(shares.get("error", error), error)
    if not (min(shares.values()) >= 0 and error > 0 and sums_to_one):
        raise ValueError("Shares must not be negative, and must sum to 1 with a positive error.")
    schema = Schema(table, list(variances), columns)
    rank, successes, trials = (schema.columns[role] for role in ("rank", "successes", "trials"))
    tried = column(table, trials).fillna(0) if trials in table else pd.Series(0, table.index)
    binary = whole_numbers(tried, "Trials") > 0
    blank = {rank: np.where(binary, np.nan, 1), successes: np.where(binary, 0, np.nan)}
    laid_out = Design(table.assign(**blank), schema)
    kappas = _each("kappa", kappa, laid_out.ranked)
    if (kappas < 0).any():
        raise ValueError("kappa must not be negative.")
    effects = rng.normal(0, np.sqrt(list(variances.values()))[laid_out.layout.effect])
    cutpoints = _each("cutpoint", cutpoint, laid_out.tried)
    drawn = respond(rng, laid_out, error, effects, kappas, cutpoints)
    others = table.drop(columns=[rank, successes, trials], errors="ignore")
    parts = zip(laid_out.levels.items(), np.split(effects, laid_out.offsets[1:-1]), strict=True)
    truth = {name: pd.Series(values, index, name=name) for (name, index), values in parts}
    return Simulation(others.drop_duplicates(schema.keys).merge(drawn, on=schema.keys), truth)
