"""Posterior predictive checks for models of whole rankings."""

import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd

from ranklib._core.arguments import whole
from ranklib._core.groups import group_names, split
from ranklib._core.orderings import ranking_name
from ranklib.mcmc._result import intervals
from ranklib.rankings import Rankings, answered

_MOST_RATERS = 20_000


def reported_like(full: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Complete rankings, with each row cut short, tied or thinned as that row of ``seen`` is."""
    order, out = np.argsort(np.where(np.isnan(seen), np.inf, full), axis=1), np.empty(seen.shape)
    np.put_along_axis(out, order, np.sort(seen, axis=1), axis=1)
    return out


def check_rankings(
    data: Rankings,
    by: list[str],
    draw: Callable[[np.ndarray], np.ndarray],
    rng: np.random.Generator,
    replicates: int,
    level: float,
    weights: np.ndarray | None = None,
) -> pd.DataFrame:
    """``draw`` takes each rater's row of the data, and gives new answers, reported as hers was."""
    given_rows, data = np.flatnonzero(~data.is_blank), answered(data)
    group, labels = split(data.covariates, data.counts, by)
    counts, most = data.counts, min(_MOST_RATERS, 500 + 2_000_000 // len(data.items) ** 2)
    if data.n_raters > most:
        counts = rng.multinomial(most, counts / counts.sum())
    rows = np.repeat(np.arange(len(counts)), counts)
    seen, group = data.filled()[rows], group[rows]
    pairs = list(itertools.combinations(range(len(data.items)), 2))
    weight = np.ones(len(rows)) if weights is None else weights[given_rows[rows]]
    weight = weight / np.bincount(group, weight)[group]

    def shares(ranks: np.ndarray) -> np.ndarray:
        events = [*(ranks.T == 1), *(ranks[:, a] < ranks[:, b] for a, b in pairs)]
        return np.ravel([np.bincount(group, e * weight, len(labels)) for e in events], order="F")

    names = [f"{item} first" for item in data.items]
    names += [ranking_name(np.array([1, 2]), [data.items[a], data.items[b]]) for a, b in pairs]
    levels = [group_names(labels), names]
    index = pd.MultiIndex.from_product(levels, names=["group", "share of raters"])
    simulated = [shares(draw(given_rows[rows])) for _ in range(whole("replicates", replicates, 2))]
    table = intervals(np.array(simulated), index if by else index.droplevel(0), level)
    table.insert(0, "observed", shares(seen))
    return table
