"""How raters differ: by what is known of them, and in camps that the rankings themselves show."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ranklib import agreement, luce
from ranklib._core import mallows
from ranklib._core.errors import silenced
from ranklib._core.midranks import distinct_rows
from ranklib.mcmc._checks import reported_like
from ranklib.rankings import Rankings

LEVEL = 0.025
_MOST_GROUPS = 12


def grouped(data: Rankings, name: str) -> Rankings | None:
    """The raters who have this covariate, with it cut into a few groups; None if it cannot be."""
    values, counts = data.covariates[name], pd.Series(data.counts)
    sizes = counts.groupby(values, observed=True).sum()
    if values.dtype.kind in "iufM" and len(sizes) > 6:
        cuts = sizes.index[np.searchsorted(sizes.cumsum() / sizes.sum(), [1 / 3, 2 / 3])].unique()
        band = pd.Series(np.searchsorted(cuts, values)).where(values.notna())
        ends = (
            values.groupby(band)
            .agg(["min", "max"])
            .map(lambda v: f"{v:.6g}" if isinstance(v, float) else str(v))
        )
        values = band.map(
            (ends["min"] + " to " + ends["max"]).where(ends["min"] != ends["max"], ends["min"])
        )
    else:
        common = sizes[sizes >= max(2, sizes.sum() / 100)].nlargest(_MOST_GROUPS)
        if 2 * common.sum() < sizes.sum() and sizes.median() < 5:
            return None  # free text, or an id
        if common.sum() < sizes.sum() / 2:  # many groups, each of some size
            common = sizes[sizes >= 5].nlargest(100)
        values = (
            values.astype(str).where(values.isin(common.index), "(others)").where(values.notna())
        )
    known = values.notna().to_numpy() & (data.counts > 0)
    if values[known].nunique() < 2:
        return None
    return replace(data, covariates=values.to_frame(name)).subset(known)


def _largest_gap(data: Rankings, name: str) -> str:
    means = pd.DataFrame(data.mean_ranks(name))
    sizes = pd.Series(data.counts).groupby(data.covariates[name]).sum()
    large = sizes.index[sizes >= min(sizes.nlargest(2).min(), max(10, sizes.sum() / 20))]
    item = (means.loc[large].max() - means.loc[large].min()).fillna(0).idxmax()
    own = means.loc[large, item].dropna().sort_values()
    return (
        f'the mean rank of {item} is {own.iloc[0]:.1f} for "{own.index[0]}" '
        f'but {own.iloc[-1]:.1f} for "{own.index[-1]}"'
    )


def covariate_tests(data: Rankings, seed: int) -> pd.DataFrame:
    rows = {}
    times = max(1999, 100 * data.covariates.shape[1])  # enough for a p-value that survives Holm
    for name in data.covariates:
        if (groups := grouped(data, name)) is not None:
            test = agreement.between(groups, name, permutations=times, seed=seed)
            rows[name] = [len(groups), test.share, test.pvalue, _largest_gap(groups, name)]
    table = pd.DataFrame(
        rows.values(), list(rows), ["raters", "share explained", "p", "largest gap"]
    )
    table = table.sort_values(["p", "share explained"], ascending=[True, False])
    table["p"] = (table["p"].astype(float) * np.arange(len(table), 0, -1)).cummax().clip(upper=1)
    table.insert(0, "verdict", np.where(table["p"] < LEVEL, "matters", "no clear difference"))
    table["largest gap"] = table["largest gap"].where(table["p"] < LEVEL, "")
    table = table.reindex([*table.index, *(name for name in data.covariates if name not in rows)])
    untested = {"verdict": "not tested: one value, or too many", "largest gap": ""}
    return (
        table.astype({name: object for name in untested}).fillna(untested).rename_axis("covariate")
    )


def _are_opposed(fit: luce.LuceFit, odds: float) -> bool:
    """Whether all segments are large, and every two take opposite sides on some pair of items."""
    logs = np.log(fit.worths().to_numpy().clip(1e-300))
    leads = logs[:, :, None] - logs[:, None]
    clashes = [np.minimum(a, -b).max() > np.log(odds) for a, b in itertools.combinations(leads, 2)]
    return all(clashes) and fit.shares.min() >= 0.1


def _single_crowds(rng: np.random.Generator, fit: luce.LuceFit) -> Iterator[Rankings]:
    """Surveys like this one from Thurstone's model and from Mallows's, neither of which has camps."""
    seen, beats = np.repeat(fit.data.filled(), fit.data.counts, axis=0), fit.pairwise().fillna(0.5)
    n, p = seen.shape
    means = np.sqrt(2) * ndtri(beats.to_numpy().clip(1e-4, 1 - 1e-4)).mean(axis=1)
    swaps = np.minimum(beats, 1 - beats).to_numpy()[np.triu_indices(p, 1)].sum()
    grid = np.geomspace(5, 1e-3, 60)
    precision = np.interp(swaps, [mallows.mean_distance(p, x, "kendall") for x in grid], grid)
    places = mallows.draw(rng, n, p, precision, "kendall")[:, np.argsort(np.argsort(-means))]
    for full in (rng.normal(-means, size=(n, p)), places):
        yield Rankings.from_ranks(pd.DataFrame(reported_like(full, seen)), unranked="unknown")


def camps(data: Rankings, seed: int) -> luce.LuceFit | None:
    """Two or three segments, if the evidence supports them. A large survey is sampled."""
    if data.n_raters < 20 or len(data.items) < 3:
        return None
    rng, (ranks, index) = np.random.default_rng(seed), distinct_rows(data.ranks)
    counts, most = np.bincount(index, data.counts).astype(np.int64), 300 + 20_000 // len(data.items)
    counts = rng.multinomial(most, counts / counts.sum()) if counts.sum() > most else counts
    known = pd.DataFrame(index=range(np.count_nonzero(counts)))
    sample = Rankings(data.items, ranks[counts > 0], counts[counts > 0], known, data.unranked)
    if np.isnan(sample.pairwise().to_numpy()).all():
        return None

    def fit(rankings: Rankings, segments: int, starts: int = 6) -> luce.LuceFit:
        with silenced():
            return luce.fit(rankings, segments=segments, penalty=0.1, starts=starts, seed=seed)

    one, two = fit(sample, 1), fit(sample, 2)
    if two.bic > one.bic or not _are_opposed(two, 1.2):
        return None
    # A crowd that is not quite Plackett-Luce also gains from a second segment. Camps gain far more.
    gains = [fit(crowd, 2, 3).llf - fit(crowd, 1).llf for crowd in _single_crowds(rng, one)]
    if two.llf - one.llf < 2.5 * max(gains):
        return None
    three = fit(sample, 3)
    return three if three.bic < two.bic - 10 and _are_opposed(three, 3) else two
