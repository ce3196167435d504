"""Tests that need no model. A rater's scores are her centred ranks, as shares of her scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ranklib._core.arguments import whole
from ranklib._core.descriptive import centred_scores
from ranklib._core.errors import DataError
from ranklib._core.groups import split
from ranklib._core.midranks import distinct_rows
from ranklib.rankings import Rankings, require_rankings

_MOST_SHUFFLED = 2e8  # labels, over all permutations: a few seconds
Seed = int | np.random.Generator | None


@dataclass(frozen=True, repr=False)
class Uniformity:
    """Friedman's ``statistic``, its ``df`` and ``pvalue``, and Kendall's W as ``concordance``."""

    statistic: float
    df: int
    pvalue: float
    concordance: float

    def __repr__(self) -> str:
        return (
            f"Friedman's statistic {self.statistic:.2f} on {self.df} df, p = {self.pvalue:.2g}; "
            f"Kendall's W {self.concordance:.3f}"
        )


@dataclass(frozen=True, repr=False)
class Between:
    """The groups' sum of squares, ``statistic``; its ``share`` of the total; and its ``pvalue``.

    ``permuted`` is False if the raters were so many that the permutations' normal limit was used.
    """

    statistic: float
    share: float
    pvalue: float
    permuted: bool

    def __repr__(self) -> str:
        method = "permutation" if self.permuted else "the permutations' normal limit"
        return f"The groups explain {self.share:.1%} of the variation; p = {self.pvalue:.2g}, by {method}"


def _tail(simulated: np.ndarray, observed: float) -> float:
    return float((1 + (simulated >= observed * (1 - 1e-9)).sum()) / (1 + len(simulated)))


def uniformity(data: Rankings, *, permutations: int | None = None, seed: Seed = None) -> Uniformity:
    """Friedman's test that no item tends to be ranked above another, and Kendall's W.

    Each rater's own ranks are taken to be shuffled among the items that she ranked, which allows for
    ties and gaps (Prentice, 1979). W runs from 0 to 1, for full agreement. The p-value is from χ²,
    unless ``permutations`` asks for so many shuffles, which is better with few raters.

    >>> uniformity(rl.Rankings.from_orderings(["a > b > c"] * 4))
    Friedman's statistic 8.00 on 2 df, p = 0.018; Kendall's W 1.000
    """
    require_rankings(data)
    ranks, index = distinct_rows(data.filled())
    counts, scores, known = np.bincount(index, data.counts), centred_scores(ranks), ~np.isnan(ranks)
    ranked = known.sum(axis=1).clip(1)
    variance = counts * (scores**2).sum(axis=1) / (ranked - 1).clip(1)
    if not variance.any():
        raise DataError("No rater put any item above another, so there is nothing to test.")
    covariance = np.diag(variance @ known) - (known.T * variance / ranked) @ known
    values, vectors = np.linalg.eigh(covariance)
    whitening = (vectors / np.sqrt(values.clip(1e-300)))[:, values > 1e-11 * values[-1]]
    statistic, df = float(((counts @ scores @ whitening) ** 2).sum()), whitening.shape[1]
    pvalue = float(chdtrc(df, statistic))
    if permutations is not None:
        rng, times = np.random.default_rng(seed), whole("permutations", permutations, 1)
        if data.n_raters * len(data.items) * times > _MOST_SHUFFLED:
            raise ValueError("With so many raters χ² is accurate. Leave out permutations.")
        totals = np.zeros((times, len(data.items)))
        for row in np.repeat(np.arange(len(ranks)), counts.astype(int)):
            totals[:, known[row]] += rng.permuted(
                np.tile(scores[row, known[row]], (times, 1)), axis=1
            )
        pvalue = _tail(((totals @ whitening) ** 2).sum(axis=1), statistic)
    return Uniformity(statistic, df, pvalue, statistic / float(counts @ (ranked - 1)))


def between(
    data: Rankings, by: str | Sequence[str], *, permutations: int = 9999, seed: Seed = None
) -> Between:
    """Test whether groups have the same mean ranks, by permuting the raters' group labels.

    The statistic is the sum, over raters, of the squared distance from their group's mean ranks to
    everyone's. Groups that were shown different items also count as different.
    """
    require_rankings(data)
    rng, times = np.random.default_rng(seed), whole("permutations", permutations, 1)
    group, labels = split(data.covariates, data.counts, by)
    if len(labels) < 2:
        raise DataError(f"{by!r} puts all raters in one group, so there is nothing to compare.")
    ranks, index = distinct_rows(data.filled()[:, np.argsort(data.items)], group)
    counts, member = np.bincount(index, data.counts).astype(np.int64), np.empty(len(ranks), int)
    member[index] = group
    scores = centred_scores(ranks) * (len(data.items) + 1)
    scores -= counts @ scores / data.n_raters
    spread, sizes = (scores.T * counts) @ scores, np.bincount(member, counts)
    sums = np.array([np.bincount(member, counts * column) for column in scores.T])
    statistic = float((sums**2).sum(axis=0) @ (1 / sizes))

    if permuted := data.n_raters * times * (1 + len(data.items) / 10) <= _MOST_SHUFFLED:
        raters, starts = np.repeat(scores, counts, axis=0), np.cumsum([0, *sizes[:-1]]).astype(int)
        shuffled = (raters.take(rng.permutation(len(raters)), axis=0) for _ in range(times))
        simulated = np.array([(np.add.reduceat(s, starts) ** 2).sum(axis=1) for s in shuffled])
        simulated = simulated @ (1 / sizes)
    else:
        variances = np.linalg.eigvalsh(spread) / (data.n_raters - 1)
        simulated = rng.chisquare(len(sizes) - 1, (times, len(variances))) @ variances
    share = statistic / max(float(np.trace(spread)), 1e-300)
    return Between(statistic, share, _tail(simulated, statistic), permuted)
