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
from ranklib._core.weights import survey_weights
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

    ``permuted`` is False if the raters were weighted, or so many that a normal limit was used.
    """

    statistic: float
    share: float
    pvalue: float
    permuted: bool

    def __repr__(self) -> str:
        method = "permutation" if self.permuted else "a normal limit"
        return f"The groups explain {self.share:.1%} of the variation; p = {self.pvalue:.2g}, by {method}"


def _tail(simulated: np.ndarray, observed: float) -> float:
    return float((1 + (simulated >= observed * (1 - 1e-9)).sum()) / (1 + len(simulated)))


def _distinct_raters(
    data: Rankings, by: str | Sequence[str] | None, weights: str | None
) -> tuple[np.ndarray, ...]:
    """The ranks, count, weight and group of each kind of rater, in an order that no file changes."""
    require_rankings(data)
    counts = data.counts * ~data.is_blank
    weight = survey_weights(data.covariates, counts, weights)
    if not (used := counts * weight > 0).any():
        raise DataError("No rater put any item above another, so there is nothing to test.")
    group = split(data.covariates, counts * used, by)[0][used]
    levels, level = np.unique(weight[used], return_inverse=True)
    ranks = data.filled()[used][:, np.argsort(data.items)]
    ranks, index = distinct_rows(ranks, group * len(levels) + level)
    first = np.unique(index, return_index=True)[1]
    raters = np.bincount(index, counts[used]).astype(np.int64)
    return ranks, raters, weight[used][first], group[first]


def _whitening(scores: np.ndarray, known: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """A matrix that makes the items' total scores independent standard normals, under shuffling."""
    ranked = known.sum(axis=1)
    variance = counts * (scores**2).sum(axis=1) / (ranked - 1).clip(1)
    if not variance.any():
        raise DataError("No rater put any item above another, so there is nothing to test.")
    covariance = np.diag(variance @ known) - (known.T * variance / ranked) @ known
    values, vectors = np.linalg.eigh(covariance)
    return (vectors / np.sqrt(values.clip(1e-300)))[:, values > 1e-11 * values[-1]]


def uniformity(
    data: Rankings,
    *,
    permutations: int | None = None,
    seed: Seed = None,
    weights: str | None = None,
) -> Uniformity:
    """Friedman's test that no item tends to be ranked above another, and Kendall's W.

    Each rater's own ranks are taken to be shuffled among the items that she ranked, which allows for
    ties and gaps (Prentice, 1979). W runs from 0 to 1, for full agreement. The p-value is from χ²,
    unless ``permutations`` asks for so many shuffles, which is better with few raters.
    ``weights`` names a covariate of survey weights.

    >>> uniformity(rl.Rankings.from_orderings(["a > b > c"] * 4))
    Friedman's statistic 8.00 on 2 df, p = 0.018; Kendall's W 1.000
    """
    ranks, counts, weight, _ = _distinct_raters(data, None, weights)
    scores, known = centred_scores(ranks) * weight[:, None], ~np.isnan(ranks)
    whitening = _whitening(scores, known, counts)
    statistic, df = float(((counts @ scores @ whitening) ** 2).sum()), whitening.shape[1]
    # W describes the people, so in it a weight acts as a count would.
    described = counts @ scores @ _whitening(scores, known, counts / weight)
    concordance = float(described @ described / (counts * weight @ (known.sum(axis=1) - 1)))
    pvalue = float(chdtrc(df, statistic))
    if permutations is not None:
        rng, times = np.random.default_rng(seed), whole("permutations", permutations, 1)
        if counts.sum() * len(data.items) * times > _MOST_SHUFFLED:
            raise ValueError("With so many raters χ² is accurate. Leave out permutations.")
        totals = np.zeros((times, len(data.items)))
        for row in np.repeat(np.arange(len(ranks)), counts):
            copies = np.tile(scores[row, known[row]], (times, 1))
            totals[:, known[row]] += rng.permuted(copies, axis=1)
        pvalue = _tail(((totals @ whitening) ** 2).sum(axis=1), statistic)
    return Uniformity(statistic, df, pvalue, concordance)


def between(
    data: Rankings,
    by: str | Sequence[str],
    *,
    permutations: int = 9999,
    seed: Seed = None,
    weights: str | None = None,
) -> Between:
    """Test whether groups have the same mean ranks, by permuting the raters' group labels.

    The statistic is the sum, over raters, of the squared distance from their group's mean ranks to
    everyone's. Groups that were shown different items also count as different. Survey ``weights``
    often differ by group, so with them the p-value is from the means' sandwich covariance.
    """
    rng, times = np.random.default_rng(seed), whole("permutations", permutations, 1)
    ranks, counts, weight, group = _distinct_raters(data, by, weights)
    if not group.any():
        raise DataError(f"{by!r} puts all raters in one group, so there is nothing to compare.")
    scores, n = centred_scores(ranks) * (len(data.items) + 1), counts.sum()
    scores -= counts * weight @ scores / n
    spread, sizes = (scores.T * counts * weight) @ scores, np.bincount(group, counts * weight)
    sums = np.array([np.bincount(group, counts * weight * column) for column in scores.T])
    statistic = float((sums**2).sum(axis=0) @ (1 / sizes))

    permuted = bool(n * times * (1 + len(data.items) / 10) <= _MOST_SHUFFLED) and weights is None
    if weights is not None:
        pulls = scores * (weight * np.sqrt(counts))[:, None]
        roots = [np.linalg.qr(pulls[group == g], mode="r") for g in range(len(sizes))]
        sums = np.array([rng.standard_normal((times, len(root))) @ root for root in roots])
        sums -= sizes[:, None, None] * sums.sum(axis=0) / n
        simulated = (1 / sizes) @ (sums**2).sum(axis=2)
    elif permuted:
        raters, starts = np.repeat(scores, counts, axis=0), np.cumsum([0, *sizes[:-1]]).astype(int)
        shuffled = (raters.take(rng.permutation(len(raters)), axis=0) for _ in range(times))
        simulated = np.array([(np.add.reduceat(s, starts) ** 2).sum(axis=1) for s in shuffled])
        simulated = simulated @ (1 / sizes)
    else:
        variances = np.linalg.eigvalsh(spread) / (n - 1)
        simulated = rng.chisquare(len(sizes) - 1, (times, len(variances))) @ variances
    share = statistic / max(float(np.trace(spread)), 1e-300)
    return Between(statistic, share, _tail(simulated, statistic), permuted)
