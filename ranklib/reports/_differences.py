"""How raters differ: by what is known of them, and in camps that the rankings themselves show."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ranklib import agreement, luce
from ranklib._core import mallows
from ranklib._core.descriptive import centred_scores
from ranklib._core.errors import silenced
from ranklib._core.midranks import distinct_rows, mid_ranks
from ranklib.agreement._pairwise import holm
from ranklib.mcmc._posterior_predictive import reported_like
from ranklib.rankings import Rankings
from ranklib.reports._order import saw_different_items

LEVEL = 0.025
_MOST_GROUPS = 12


def grouped(data: Rankings, name: str) -> Rankings | None:
    """The raters who have this covariate, with it cut into a few groups; None if it cannot be."""
    values, counts = data.covariates[name], pd.Series(data.counts)
    sizes = counts.groupby(values, observed=True).sum()
    if values.dtype.kind in "iufM" and len(sizes) > 6:
        cuts = sizes.index[np.searchsorted(sizes.cumsum() / sizes.sum(), [1 / 3, 2 / 3])].unique()
        band = pd.Series(np.searchsorted(cuts, values)).where(values.notna())
        ends = values.groupby(band).agg(["min", "max"])
        ends = ends.map(lambda v: f"{v:.6g}" if isinstance(v, float) else str(v))
        names = (ends["min"] + " to " + ends["max"]).where(ends["min"] != ends["max"], ends["min"])
        values = band.map(names)
    else:
        common = sizes[sizes >= max(2, sizes.sum() / 100)].nlargest(_MOST_GROUPS)
        if 2 * common.sum() < sizes.sum() and sizes.median() < 5:
            return None  # free text, or an id
        if common.sum() < sizes.sum() / 2:  # many groups, each of some size
            common = sizes[sizes >= 5].nlargest(100)
        labels = values.astype(str).where(values.isin(common.index), "(others)")
        values = labels.where(values.notna())
    known = values.notna().to_numpy() & (data.counts > 0)
    if values[known].nunique() < 2:
        return None
    return replace(data, covariates=data.covariates.assign(**{name: values})).subset(known)


def _largest_gap(data: Rankings, name: str, weights: str | None) -> str:
    means = pd.DataFrame(data.mean_ranks(name, weights=weights))
    sizes = pd.Series(data.counts).groupby(data.covariates[name]).sum()
    large = sizes.index[sizes >= min(sizes.nlargest(2).min(), max(10, sizes.sum() / 20))]
    item = (means.loc[large].max() - means.loc[large].min()).fillna(0).idxmax()
    own = means.loc[large, item].dropna().sort_values()
    return (
        f'the mean rank of {item} is {own.iloc[0]:.1f} for "{own.index[0]}" '
        f'but {own.iloc[-1]:.1f} for "{own.index[-1]}"'
    )


def _met_other_rivals(data: Rankings, name: str, order: pd.Index, seed: int) -> bool:
    """Whether the groups would differ even if all put the items that they saw in one order."""
    places = np.where(np.isnan(data.filled()), np.nan, order.get_indexer(data.items))
    obedient = replace(data, ranks=mid_ranks(places))
    return agreement.between(obedient, name, permutations=999, seed=seed).pvalue < 2 * LEVEL


def covariate_tests(
    data: Rankings, weights: str | None, order: pd.Index, seed: int
) -> pd.DataFrame:
    rows, untested = {}, {}
    times = max(1999, 100 * data.covariates.shape[1])  # enough for a p-value that survives Holm
    for name in (name for name in data.covariates if name != weights):
        if data._matches is not None:
            untested[name] = "not tested: a column of a match may describe its winner"
        elif (groups := grouped(data, name)) is None:
            untested[name] = "not tested: one value, or too many"
        elif saw_different_items(groups) and _met_other_rivals(groups, name, order, seed):
            untested[name] = "not tested: the groups saw different items"
        else:
            test = agreement.between(groups, name, permutations=times, seed=seed, weights=weights)
            rows[name] = [len(groups), test.share, test.pvalue, _largest_gap(groups, name, weights)]
    columns = ["raters", "share explained", "p", "largest gap"]
    table = pd.DataFrame(rows.values(), list(rows), columns)
    table = table.sort_values(["p", "share explained"], ascending=[True, False])
    table["p"] = holm(table["p"].to_numpy(float))
    table.insert(0, "verdict", np.where(table["p"] < LEVEL, "matters", "no clear difference"))
    table["largest gap"] = table["largest gap"].where(table["p"] < LEVEL, "")
    table = table.astype({"verdict": object, "largest gap": object})
    table = table.reindex([*table.index, *untested])
    return table.fillna({"verdict": untested, "largest gap": ""}).rename_axis("covariate")


def _are_opposed(fit: luce.LuceFit, odds: float) -> bool:
    """Whether all segments are large, and every two take opposite sides on some pair of items."""
    logs = np.log(fit.worths().to_numpy().clip(1e-300))
    leads = logs[:, :, None] - logs[:, None]
    clashes = [np.minimum(a, -b).max() > np.log(odds) for a, b in itertools.combinations(leads, 2)]
    return all(clashes) and fit.shares.min() >= 0.1


def _moments(ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each item's mean rank and standard deviation; 0 if nobody ranked it."""
    table = pd.DataFrame(ranks)
    return table.mean().fillna(0).to_numpy(), table.std(ddof=0).fillna(0).to_numpy()


def _divisive_crowds(
    rng: np.random.Generator, seen: np.ndarray, means: np.ndarray
) -> Iterator[np.ndarray]:
    """Surveys from independent normal utilities, tuned to each item's mean rank and its spread."""
    rows = np.resize(seen, (max(len(seen), 20_000 // len(means)), len(means)))
    noise, spreads = rng.normal(size=rows.shape), np.ones(len(means))
    wanted, wanted_sd = _moments(rows)
    for _ in range(40):
        found, sd = _moments(reported_like(-means + spreads * noise, rows))
        means = means + 0.5 * spreads * (found - wanted) / (wanted_sd + 0.1)
        spreads = spreads * (wanted_sd + 0.1) / (sd + 0.1)
    while True:
        yield reported_like(rng.normal(-means, spreads, seen.shape), seen)


def _tastes_go_together(seen: np.ndarray, crowds: Iterator[np.ndarray]) -> bool:
    """Whether the ranks covary otherwise than in nearly all of these crowds."""
    surveys = [seen, *itertools.islice(crowds, 99)]
    spreads = np.array([np.cov(centred_scores(ranks).T) for ranks in surveys])
    gaps = ((spreads - spreads.mean(axis=0)) ** 2).sum(axis=(1, 2))
    return bool(gaps[0] > np.quantile(gaps[1:], 0.95))


def _exceeds_one_crowd(
    rng: np.random.Generator, fit: luce.LuceFit, gain: float, gain_of: Callable[[np.ndarray], float]
) -> bool:
    """Whether a second segment gains more here than in surveys, like this one, of a single crowd."""
    seen, beats = np.repeat(fit.data.filled(), fit.data.counts, axis=0), fit.pairwise().fillna(0.5)
    n, p = seen.shape
    means = np.sqrt(2) * ndtri(beats.to_numpy().clip(1e-4, 1 - 1e-4)).mean(axis=1)
    swaps = np.minimum(beats, 1 - beats).to_numpy()[np.triu_indices(p, 1)].sum()
    grid = np.geomspace(5, 1e-3, 60)
    precision = np.interp(swaps, [mallows.mean_distance(p, x, "kendall") for x in grid], grid)
    places = mallows.draw(rng, n, p, precision, "kendall")[:, np.argsort(np.argsort(-means))]
    # Thurstone's crowd and Mallows's gain a little, since neither is quite Plackett-Luce.
    for crowd in (rng.normal(-means, size=(n, p)), places):
        if gain < 2.5 * gain_of(reported_like(crowd, seen)):
            return False
    # A crowd gains much if one item is loved and hated, though no two tastes go together.
    crowds = _divisive_crowds(rng, seen, means)
    if p > 3:  # with three items, the ranks' spreads fix their covariances
        return _tastes_go_together(seen, crowds)
    return gain > 1.6 * np.mean([gain_of(ranks) for ranks in itertools.islice(crowds, 3)]) + 5


@silenced()
def camps(data: Rankings, weights: str | None, seed: int) -> luce.LuceFit | None:
    """Two or three segments, if the evidence supports them. A large survey is sampled."""
    if data.n_raters < 20 or len(data.items) < 3 or data._matches is not None:
        return None
    data = data.select(sorted(data.items))  # so that the columns' order changes nothing
    rng, (ranks, index) = np.random.default_rng(seed), distinct_rows(data.ranks)
    counts, most = np.bincount(index, data.counts).astype(np.int64), 300 + 20_000 // len(data.items)
    counts = rng.multinomial(most, counts / counts.sum()) if counts.sum() > most else counts
    known = pd.DataFrame(index=range(np.count_nonzero(counts)))
    sample = Rankings(data.items, ranks[counts > 0], counts[counts > 0], known, data.unranked)
    if np.isnan(sample.pairwise().to_numpy()).all():
        return None

    fit = partial(luce.fit, penalty=0.1, starts=6, seed=seed)

    def gain_of(ranks: np.ndarray) -> float:
        crowd = Rankings.from_ranks(pd.DataFrame(ranks), unranked="unknown")
        return fit(crowd, segments=2, starts=3).llf - fit(crowd).llf

    one, two = fit(sample), fit(sample, segments=2)
    if two.bic > one.bic or not _are_opposed(two, 1.2):
        return None
    if not _exceeds_one_crowd(rng, one, two.llf - one.llf, gain_of):
        return None
    three = fit(sample, segments=3)
    best = three if three.bic < two.bic - 10 and _are_opposed(three, 3) else two
    return best if weights is None else fit(data, segments=len(best.shares), weights=weights)
