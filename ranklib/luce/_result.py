"""The fitted model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.special import expit, ndtri, softmax

from ranklib._core.arguments import one_of, tails
from ranklib._core.errors import DataError, count, listing, silenced, warn
from ranklib._core.groups import as_list
from ranklib._core.likelihood import (
    LikelihoodFit,
    LikelihoodRatio,
    logit_interval,
    wald_table,
    with_p_as_text,
)
from ranklib._core.matches import Matches
from ranklib._core.midranks import unranked_last
from ranklib._core.orderings import label
from ranklib._core.rank_intervals import contrast_errors
from ranklib._core.weights import unused_weights
from ranklib.luce import _leaderboard
from ranklib.luce._model import Model
from ranklib.luce._predictions import chance_slopes, raters_of
from ranklib.luce._quasi_variances import quasi_errors
from ranklib.luce._simulate import draw_with_ties
from ranklib.mcmc._posterior_predictive import check_rankings, reported_like
from ranklib.rankings import Rankings, answered, with_items

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FLAT = 1e-4  # information that would give a log worth a standard error of 100
FEW_CLUSTERS = 30


@dataclass(repr=False, eq=False)
class LuceFit(LikelihoodFit):
    """The result of `fit`.

    Attributes
    ----------
    maxima : array
        For a mixture, how far below the best each start ended, in log-likelihood.
    seed : int or None
        The seed that repeats a mixture's starts.
    """

    _model: Model
    _theta: np.ndarray
    maxima: np.ndarray
    seed: int | None

    @property
    def data(self) -> Rankings:
        """The rankings that were fitted."""
        return self._model.data

    @property
    def nobs(self) -> int:
        """The number of raters who ranked something."""
        return int(self._model.counts.sum())

    @cached_property
    def _score(self) -> tuple[float, np.ndarray, np.ndarray]:
        return self._model.score(self._theta)

    @property
    def _coef(self) -> np.ndarray:
        return self._model.split(self._theta)[0]

    @property
    def llf(self) -> float:
        """The log-likelihood at the estimates, without any penalty. Survey weights average 1 in it."""
        return float(self._score[0] + self._model.shrinkage(self._theta))

    @property
    def shares(self) -> pd.Series:
        """The share of raters in each segment, the largest first."""
        shares = np.exp(self._model.split(self._theta)[2])
        return pd.Series(shares, pd.RangeIndex(1, len(shares) + 1, name="segment"), name="share")

    def membership(self) -> pd.DataFrame:
        """For each row of the data, the probability that its rater is of each segment."""
        return pd.DataFrame(self._score[2].T[self._model.index], columns=self.shares.index)

    def _inverse_information(self) -> tuple[np.ndarray, np.ndarray]:
        values, vectors = np.linalg.eigh(self._model.information(self._theta))
        firm = values > min(FLAT, self._model.penalty / (2 * len(values)) or FLAT)
        return (vectors[:, firm] / values[firm]) @ vectors[:, firm].T, vectors[:, ~firm]

    @cached_property
    def _covariance(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the parameters as the model holds them, and the directions in which it is infinite."""
        covariance, flat = self._inverse_information()
        if self._model.weights is not None or self._model.cluster is not None:
            covariance = covariance @ self._model.score_variance(self._theta) @ covariance
        return covariance, flat

    def _linear(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Combinations of the parameters, and their covariance; NaN for those that run off."""
        covariance, flat = self._covariance
        lost = np.linalg.norm(rows @ flat, axis=1) > 1e-2 * np.linalg.norm(rows, axis=1)
        known = np.where(lost, np.nan, 1)
        return rows @ self._theta * known, rows @ covariance @ rows.T * np.outer(known, known)

    @property
    def _names(self) -> list[str]:
        model, segments = self._model, len(self._coef)
        prefixes = [f"segment {s}: " for s in self.shares.index] if segments > 1 else [""]
        names = [prefix + name for prefix in prefixes for name in model.design.names]
        names += [f"log tie[{n}]" if n > 2 else "log tie" for n in model.tie_sizes]
        return names + [f"{prefix}log odds" for prefix in prefixes[1:]]

    @cached_property
    def _estimates(self) -> tuple[np.ndarray, np.ndarray]:
        model, segments = self._model, len(self._coef)
        rest = np.eye(len(model.tie_sizes) + segments - 1)
        return self._linear(block_diag(*[model.to_given] * segments, rest))

    @property
    def params(self) -> pd.Series:
        """The coefficients of the log worths; NaN for one that has run off to a boundary.

        Then come the logs of any tie parameters, and each later segment's log odds against the first.
        """
        return pd.Series(self._estimates[0], self._names, copy=True)

    def cov_params(self) -> pd.DataFrame:
        """The estimates' covariance, from the observed information; with weights or clusters, a sandwich."""
        return pd.DataFrame(self._estimates[1], self.params.index, self.params.index)

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Each coefficient's estimate, standard error, Wald interval and p-value against 0."""
        return wald_table(self.params, self.bse.to_numpy(), level)

    def _promised_gain(self) -> float:
        return float(self._score[1] @ self._covariance[0] @ self._score[1])

    @cached_property
    def problems(self) -> list[str]:
        """Every reason found to doubt the estimates or their errors."""
        found = []
        if self._promised_gain() > 1e-3:
            found.append("The fit has not converged.")
        if lost := list(self.params.index[self.params.isna()]):
            cure = "" if self._model.penalty else ", or a penalty such as penalty=0.1"
            found.append(
                "The fit is on a boundary, where a worth or a share is 0 or two segments coincide, so there "
                f"is no estimate of {listing(lost, 4)}. Use fewer segments{cure}."
            )
        if len(self.maxima) > 1 and self.maxima[1] < -0.1:
            found.append(
                "Only one start reached this maximum, so there may be a higher one. Raise starts."
            )
        return found

    def worths(self) -> Any:
        """Each item's worth, which is its chance of being first; with segments, a row for each.

        With covariates it is the mean over the raters.
        """
        shares = [self._model.raters @ softmax(self._model.neutral(c), axis=1) for c in self._coef]
        table = pd.DataFrame(shares, self.shares.index, self.data._index)
        return table.iloc[0].rename("worth") if len(table) == 1 else table

    def _utilities(self, segment: int = 1) -> tuple[np.ndarray, np.ndarray]:
        """The average rater's centred log worths, and their covariance."""
        one_of("segment", segment, self.shares.index)
        model = self._model
        rows, at = np.zeros((len(self.data.items), len(self._theta))), (segment - 1) * model.size
        slopes = model.neutral(np.eye(model.size))
        rows[:, at : at + model.size] = np.tensordot(model.raters, slopes, 1)
        return self._linear(rows - rows.mean(axis=0))

    def utilities(self, segment: int = 1) -> pd.DataFrame:
        """The average rater's log worths, centred, with quasi-standard errors; the best first.

        The error of any difference is nearly the root of the two squared (Firth and de Menezes, 2004).
        If no such errors come within a fifth of every true one, they are NaN, with a warning.
        """
        values, covariance = self._utilities(segment)
        quasi, doubt = quasi_errors(covariance)
        if doubt:
            warn(doubt, UserWarning)
        table = pd.DataFrame({"utility": values, "quasi_se": quasi}, self.data._index)
        return table.sort_values("utility", ascending=False)

    def contrasts(self, against: Any = None, level: float = 0.95, segment: int = 1) -> pd.DataFrame:
        """Differences of log worths, with exact standard errors, intervals and p-values.

        There is a row for each item and each other item, or for each item ``against`` one.
        """
        values, covariance = self._utilities(segment)
        first, second = np.nonzero(1 - np.eye(len(values)))
        if against is not None:
            keep = second == self.data._position(against)
            first, second = first[keep], second[keep]
        items = np.array(self.data.items)
        index = pd.MultiIndex.from_arrays([items[first], items[second]], names=["item", "against"])
        differences = pd.Series(values[first] - values[second], index)
        table = wald_table(differences, contrast_errors(covariance)[first, second], level)
        return table if against is None else table.droplevel("against")

    def leaderboard(self, level: float = 0.95, simultaneous: bool = False) -> pd.DataFrame:
        """A row an item, best first: ``utility``, ``se``, ``best_rank``, ``worst_rank``, ``matches``.

        Each interval of ranks holds its item's true rank with a chance of ``level``; if
        ``simultaneous``, they all do at once. Items that no chain of matches connects are not
        ordered: each set is ranked alone, and numbered in a column ``league``.
        """
        if len(self._coef) > 1:
            raise ValueError("A leaderboard needs one segment. See utilities(segment) for each.")
        data = self.data._with(counts=self._model.counts)
        free = "item" in self._model.design.formula.columns
        return _leaderboard.table(data, *self._utilities(), free, level, simultaneous)

    def plot_leaderboard(
        self,
        level: float = 0.95,
        simultaneous: bool = False,
        most: int = 150,
        ax: Axes | None = None,
    ) -> Axes:
        """The first ``most`` rows of the `leaderboard`, each with its interval of ranks."""
        about = f"{level:.0%} intervals {'for all at once' if simultaneous else 'one at a time'}"
        return _leaderboard.plot(self.leaderboard(level, simultaneous).head(most), about, ax)

    @property
    def _general(self) -> LuceFit:
        """The same estimates, in the model that has a table of all the items."""
        return self

    def predict(
        self,
        new: Any = None,
        attributes: Mapping[str, Any] | None = None,
        *,
        level: float | None = None,
    ) -> pd.DataFrame:
        """The chance that each item (column) is put first, by each rater in a table of covariates.

        By default these are the data's rows, or one rater if the formula treats all alike. ``new``
        may also be `Rankings`, or one rater's Series or dict. If the formula does not name ``item``,
        then ``attributes`` may be those of new items. With a ``level`` such as 0.95 there is a row
        for each rater and item: the ``chance``, and its interval from ``lower`` to ``upper``.
        For matches, ``attributes={"first": {"Ayr": 1, "Bath": 0}}`` asks about one match.
        """
        fit, given, items = self._general, attributes or {}, self.data.items
        model = fit._model
        attributes = dict(model.design.attributes) | dict(given)
        raters, used = raters_of(new, model, attributes)
        for values in given.values():
            names = [label(name) for name in dict(values)]
            items = items if set(names) == set(items) else names
        x, profile = model.design.matrix(items, raters, attributes, used)
        z = x @ model.to_given
        chances = softmax(z @ fit._coef.T, axis=1) @ self.shares.to_numpy()
        chances = np.where(used[:, None], chances[profile], np.nan)
        table = pd.DataFrame(chances, raters.index, pd.Index(items, name="item"))
        if level is None:
            return table
        slopes, (covariance, flat) = chance_slopes(model, z, fit._theta), fit._covariance
        lost = np.linalg.norm(slopes @ flat, axis=2) > 1e-2
        errors = np.where(lost, np.nan, np.sqrt((slopes @ covariance * slopes).sum(axis=2)))
        columns = logit_interval(chances, errors[profile], level)
        index = pd.MultiIndex.from_product([raters.index, table.columns])
        return pd.DataFrame(np.reshape(columns, (3, -1)).T, index, ["chance", "lower", "upper"])

    def pairwise(self) -> pd.DataFrame:
        """The chance that a rater like the data's puts the row's item above the column's, ties aside."""
        model, items = self._model, self.data._index
        utilities = model.neutral(self._coef.T)
        rows = [
            model.raters @ (expit(utilities[:, [i]] - utilities) @ self.shares.to_numpy())
            for i in range(len(items))
        ]
        table = pd.DataFrame(rows, items, items.rename("preferred to"))
        return table.mask(np.eye(len(items), dtype=bool))

    def log_predictive(
        self, data: Rankings, attributes: Mapping[str, Any] | None = None
    ) -> np.ndarray:
        """The log probability of each row of other data, at the estimates: a held-out score."""
        model, data = self._model, with_items(data, self.data.items)
        attributes = model.design.attributes_of(data, attributes)
        x, profile = model.design.matrix(data.items, data.covariates, attributes, ~data.is_blank)
        answers, index = model.arranged(data, profile, data.counts)
        coef, ties, log_shares = model.split(self._theta)
        logs = [model.logs(answers, x @ model.to_given @ c, ties)[0] for c in coef]
        unseen = model.davidson & ~np.isin(answers.size, [0, 1, *model.tie_sizes]).all(axis=1)
        return np.where(unseen, -np.inf, np.logaddexp.reduce(logs + log_shares[:, None]))[index]

    def lr_test(self, restricted: LuceFit) -> LikelihoodRatio:
        """Test a smaller formula for the same rankings against this one."""
        self._require_same_model(restricted)
        full, small = self._general._model, restricted._general._model
        ours, theirs = answered(self.data), answered(with_items(restricted.data, self.data.items))
        same_ranks = np.array_equal(ours.filled(), theirs.filled(), equal_nan=True)
        if not (same_ranks and np.array_equal(ours.counts, theirs.counts)):
            raise DataError("The two fits are of different rankings.")
        if full.weights or small.weights or full.cluster or small.cluster:
            raise ValueError(
                "With weights or clusters the ratio is not χ². Use the p-values of summary()."
            )
        mixed = len(self._coef) + len(restricted._coef) > 2
        if mixed or full.penalty or small.penalty or full.davidson != small.davidson:
            raise ValueError(
                "The test needs one segment, no penalty and one kind of tie. Compare bic, or held-out scores."
            )
        pairs = np.unique([model.profile[model.counts > 0] for model in (full, small)], axis=1)
        order = [restricted.data.items.index(item) for item in ours.items]
        large, inner = (
            (z - z.mean(axis=1, keepdims=True)).reshape(-1, z.shape[2])
            for z in (full.z[pairs[0]], small.z[pairs[1]][:, order])
        )
        nested = np.allclose(large @ np.linalg.lstsq(large, inner)[0], inner, atol=1e-6)
        return self._likelihood_ratio(restricted, nested)

    def _draw(self, rng: np.random.Generator, rows: np.ndarray) -> np.ndarray:
        """New ranks for these rows of the data, with the same items on offer and as many ranked."""
        model, seen = self._model, self.data.ranks[rows]
        segment = rng.choice(len(self._coef), len(rows), p=self.shares.to_numpy())
        utilities = (model.z @ self._coef.T)[model.profile[rows], :, segment]
        offered = ~np.isnan(seen) | (self.data.unranked == "last")
        if model.davidson:
            ties = dict(zip(model.tie_sizes, model.split(self._theta)[1], strict=True))
            ranks = draw_with_ties(rng, utilities, ties, offered)
            first = pd.DataFrame(ranks).rank(axis=1, method="min").to_numpy()
        else:
            noisy = -utilities - rng.gumbel(size=utilities.shape)
            ranks = first = reported_like(noisy, self.data.filled()[rows])
        return np.where(first <= (~np.isnan(seen)).sum(axis=1, keepdims=True), ranks, np.nan)

    def simulate(self, seed: int | np.random.Generator | None = None) -> Rankings:
        """New answers from the same raters, cut short as theirs were."""
        rows = np.repeat(np.arange(len(self.data.counts)), self.data.counts)
        ranks: Any = self.data.ranks[rows]
        filled = ~self.data.is_blank[rows]
        ranks[filled] = self._draw(np.random.default_rng(seed), rows[filled])
        if self.data._matches is not None:
            sides = self.data._matches.sides[rows]
            ranks = Matches(sides, 2 - ranks[np.arange(len(rows)), sides[:, 0]])
        known = self.data.covariates.iloc[rows].reset_index(drop=True)
        return self.data._with(ranks=ranks, counts=np.ones_like(rows), covariates=known, notes=())

    def check(
        self, replicates: int = 200, level: float = 0.9, by: str | Sequence[str] | None = None
    ) -> pd.DataFrame:
        """First choices and pairwise preferences, in the data and in simulations at the estimates."""
        rng, last = np.random.default_rng(0), self.data.unranked == "last"

        def draw(rows: np.ndarray) -> np.ndarray:
            ranks = self._general._draw(rng, rows)
            return unranked_last(ranks) if last else ranks

        data = replace(self.data, counts=self._model.counts)
        return check_rankings(data, as_list(by), draw, rng, replicates, level, self._model.weight)

    def plot(self, level: float = 0.95, ax: Axes | None = None) -> Axes:
        """Log worths with intervals from their quasi-standard errors, or each segment's worths.

        Where quasi-standard errors would mislead, it shows exact intervals against the best item.
        """
        from ranklib._core.drawing import dot_rows, forest

        if len(self._coef) > 1:
            worths = self.worths().T.sort_values(1, ascending=False)
            worths.columns = [f"segment {s} ({share:.0%})" for s, share in self.shares.items()]
            return dot_rows(ax, worths, "worth: the chance of being put first")
        with silenced():
            table = self.utilities()
        if table["quasi_se"].isna().all():
            bounds = self.contrasts(table.index[0], level).reindex(table.index, fill_value=0)
            about = f"log worth less that of {table.index[0]}, with exact {level:.0%} interval"
            return forest(ax, bounds.rename(columns={"estimate": "mean"}), about)
        middle, reach = table["utility"], ndtri(tails(level)[1]) * table["quasi_se"]
        bounds = pd.DataFrame({"mean": middle, "lower": middle - reach, "upper": middle + reach})
        return forest(ax, bounds, f"log worth, with {level:.0%} comparison interval")

    def _cautions(self) -> list[str]:
        model, clusters = self._model, len(self._model.clusters)
        found = [f"The standard errors allow for {clusters:,} clusters by {model.cluster}."]
        if clusters < FEW_CLUSTERS:
            found.append(
                f"With only {clusters} clusters, the standard errors may be much too small."
            )
        return found if model.cluster is not None else []

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        model = self._model
        against = f", against {model.design.reference}" * ("item" in model.design.formula.columns)
        size = f"{self.nobs:,} matches" if self.data._matches else count(self.nobs, "rater")
        lines = [
            f"{size}; {len(self.data.items)} items; "
            f"log worth ~ {model.design.formula.text}{against}.",
            f"Log-likelihood {self.llf:.3f}, AIC {self.aic:.1f}, BIC {self.bic:.1f}.",
        ]
        if len(self._coef) > 1:
            lines.append(f"Segments' shares: {', '.join(f'{share:.1%}' for share in self.shares)}.")
        if 2 in model.tie_sizes:
            tie = np.exp(model.split(self._theta)[1][0])
            lines.append(
                f"Davidson's tie parameter is {tie:.3f}: two items of equal worth tie that many "
                f"times as often as a given one wins, or in {tie / (2 + tie):.0%} of their meetings."
            )
        if blank := int(self.data.counts[self.data.is_blank].sum()):
            lines.append(f"{count(blank, 'further row')} ranked nothing.")
        if model.weights is not None:
            lines.append(
                f"Weighted by {model.weights}, with sandwich standard errors. AIC and BIC do not "
                "allow for the weights."
            )
        lines += self._cautions()
        unused = self.data.covariates.drop(columns=model.design.covariates)
        lines += unused_weights(unused, model.weights)
        if model.penalty:
            lines.append(f"A penalty of {model.penalty:g} pulls the log worths together.")
        lines += self.problems or ["Converged."]
        return "Plackett-Luce model", lines, with_p_as_text(self.summary())
