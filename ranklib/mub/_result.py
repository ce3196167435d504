"""The fitted model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit

from ranklib._core.arguments import tails
from ranklib._core.errors import DataError, count, listing
from ranklib._core.groups import as_list, group_names, split
from ranklib._core.likelihood import (
    LikelihoodFit,
    LikelihoodRatio,
    logit_interval,
    wald_table,
    with_p_as_text,
)
from ranklib.mub import _information
from ranklib.mub._distribution import Distribution
from ranklib.mub._model import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class MubFit(LikelihoodFit):
    """The result of `fit`.

    Attributes
    ----------
    llf_path : array
        The log-likelihood at the start and after each step. It never falls.
    maxima : array
        The log-likelihood at each distinct maximum that the starts found, the highest first.
    n_missing : int
        Raters left out because their answer or a covariate was missing.
    """

    _model: Model
    _coef: np.ndarray  # in the model's standardised coordinates
    _converged: bool
    llf_path: np.ndarray
    maxima: np.ndarray
    method: str
    information: str
    n_missing: int

    @property
    def params(self) -> pd.Series:
        """The estimates on the logit scale: beta for pi, gamma for xi, then the shelter's weight."""
        return pd.Series(self._model.to_given @ self._coef, self._model.names)

    @property
    def llf(self) -> float:
        """The maximised log-likelihood."""
        return float(self.llf_path[-1])

    @property
    def nobs(self) -> int:
        """The number of raters used."""
        return int(self._model.rows.weight.sum())

    @cached_property
    def _covariance(self) -> tuple[np.ndarray, np.ndarray]:
        return _information.covariance(self._model, self._coef, self.information)

    def _unbounded(self, gradients: np.ndarray) -> np.ndarray:
        return _information.unbounded(self._model, self._covariance[1], gradients)

    def cov_params(self, information: str | None = None) -> pd.DataFrame:
        """The estimates' covariance, from the fit's own kind of information or another."""
        if information is None:
            matrix = self._covariance[0]
        else:
            matrix = _information.covariance(self._model, self._coef, information)[0]
        lost = self._unbounded(np.eye(len(matrix)))
        names = self._model.names
        return pd.DataFrame(np.where(lost | lost[:, None], np.nan, matrix), names, names)

    def summary(self, level: float = 0.95, information: str | None = None) -> pd.DataFrame:
        """Each coefficient's estimate, standard error, Wald interval and p-value against 0."""
        return wald_table(self.params, np.sqrt(np.diag(self.cov_params(information))), level)

    def conf_int(self, level: float = 0.95, information: str | None = None) -> pd.DataFrame:
        """Wald intervals."""
        return self.summary(level, information)[["lower", "upper"]]

    @cached_property
    def problems(self) -> list[str]:
        """Every reason found to doubt the estimates or their errors."""
        if not self._converged:
            steps = count(len(self.llf_path) - 1, "step")
            return [f"The fit has not converged after {steps}. Raise max_iterations."]
        lost = self._unbounded(np.eye(len(self._coef)))
        found = _information.boundaries(self._model, self._coef, lost)
        gaps = self.maxima - self.llf
        if self.method == "em" and gaps.size and gaps[0] > 1e-4 + 1e-6 * len(self.llf_path):
            found.append(
                f"Plain EM stopped {gaps[0]:.2g} below the highest log-likelihood, at a local "
                "maximum or on a slow ascent. The default method reaches it."
            )
        elif gaps.size > 1 and gaps[1] > -2:
            found.append(
                f"Another local maximum is only {-gaps[1]:.2g} lower in log-likelihood. Quite "
                "different values fit about as well, which the standard errors do not show."
            )
        return found

    def lr_test(self, restricted: MubFit) -> LikelihoodRatio:
        """Test a smaller model of the same answers against this one.

        If this one adds a shelter, whose weight is then on its boundary, the p-value allows for it.
        """
        self._require_same_model(restricted)
        full, small = self._model, restricted._model
        fields = "low", "high", "weight", "m"
        if not all(np.array_equal(getattr(full.rows, f), getattr(small.rows, f)) for f in fields):
            raise DataError("The two fits are of different answers, or dropped different rows.")
        statistic, df, pvalue = self._likelihood_ratio(restricted, full.contains(small))
        if full.shelter and not small.shelter:
            pvalue = (pvalue + (chdtrc(df - 1, statistic) if df > 1 else statistic < 1e-8)) / 2
        return LikelihoodRatio(statistic, df, float(pvalue))

    def _raters(self, new: Any) -> tuple[list[np.ndarray], pd.Index]:
        if new is None and self._model.covariates:
            return self._model.designs(None), self._model.rows.frame.index
        single = isinstance(new, Mapping) and all(np.ndim(value) == 0 for value in new.values())
        frame = pd.DataFrame([{}] if new is None else [new] if single else new)
        return self._model.designs(frame), frame.index

    def _logits(self, designs: list[np.ndarray]) -> np.ndarray:
        coef, blocks = self.params.to_numpy(), self._model.problem.blocks
        return np.array([design @ coef[own] for design, own in zip(designs, blocks, strict=True)])

    def _law(self, logits: np.ndarray) -> Distribution:
        pi, xi, *delta = expit(logits)
        return Distribution(self._model.rows.m, pi, xi, self._model.shelter or None, *delta)

    def distribution(self, new: Any = None) -> Distribution:
        """The fitted distribution of each rater in ``new``, a table of covariates.

        By default these are the fit's own raters, or one rater if there are no covariates.
        """
        return self._law(self._logits(self._raters(new)[0]))

    def _intervals(
        self, designs: list[np.ndarray], value: np.ndarray, slopes: np.ndarray, level: float
    ) -> np.ndarray:
        """A quantity in (0, 1) with its interval, given its slopes in each block's logit."""
        gradients = np.hstack([d * s[:, None] for d, s in zip(designs, slopes, strict=True)])
        se = np.sqrt(np.maximum(((gradients @ self._covariance[0]) * gradients).sum(axis=1), 0))
        se[self._unbounded(gradients) & (np.abs(slopes).max(axis=0) > 0)] = np.nan
        return logit_interval(value, se, level)

    def _slopes(self, function: Any, logits: np.ndarray) -> np.ndarray:
        steps = 1e-5 * np.eye(len(logits))[:, :, None]
        return np.array([function(logits + h) - function(logits - h) for h in steps]) / 2e-5

    def predict(self, new: Any = None, level: float = 0.95) -> pd.DataFrame:
        """For raters as in `distribution`: pi, xi and the mean answer, with confidence intervals."""
        (designs, index), m = self._raters(new), self._model.rows.m
        logits, columns = self._logits(designs), {}
        for b, name in enumerate(["pi", "xi", "delta"][: len(designs)]):
            value = expit(logits[b])
            slopes = np.outer(np.eye(len(designs))[b], np.maximum(value * (1 - value), 1e-15))
            columns[name] = self._intervals(designs, value, slopes, level)

        def share(at: np.ndarray) -> np.ndarray:
            return (self._law(at).mean() - 1) / (m - 1)

        slopes = self._slopes(share, logits)
        columns["mean"] = 1 + (m - 1) * self._intervals(designs, share(logits), slopes, level)
        ends = ["", "_lower", "_upper"]
        table = {name + e: v for name, c in columns.items() for e, v in zip(ends, c, strict=True)}
        return pd.DataFrame(table, index=index)

    def probabilities(self, new: Any = None, level: float = 0.95) -> pd.DataFrame:
        """For raters as in `distribution`: each answer's probability, with a confidence interval."""
        (designs, index), labels = self._raters(new), self._model.rows.labels
        logits = self._logits(designs)
        chances = self._law(logits).probabilities()
        slopes = self._slopes(lambda at: self._law(at).probabilities(), logits)
        found = [
            self._intervals(designs, chances[:, r], slopes[..., r], level)
            for r in range(len(labels))
        ]
        rows = pd.MultiIndex.from_product([index, labels], names=["rater", "answer"])
        values = np.transpose(found, (2, 0, 1)).reshape(-1, 3)
        return pd.DataFrame(values, rows, ["probability", "lower", "upper"])

    def frequencies(self, by: str | Sequence[str] | None = None) -> pd.DataFrame:
        """The observed and fitted share of each answer, overall or in groups.

        An answer known only to lie in a range is shared over it in proportion to the fit.
        """
        rows, answers = self._model.rows, np.arange(1, self._model.rows.m + 1)
        fitted = self._law(self._logits(self._model.designs(None))).probabilities()
        possible = (rows.low[:, None] <= answers) & (answers <= rows.high[:, None])
        observed = possible * (fitted + 1e-300)
        observed /= observed.sum(axis=1, keepdims=True)
        group, labels = split(rows.frame, rows.weight, by)
        raters = np.bincount(group, rows.weight)
        table = {}
        for name, shares in [("observed", observed), ("fitted", fitted)]:
            by_answer = [np.bincount(group, rows.weight * share) / raters for share in shares.T]
            table[name] = np.ravel(by_answer, "F")
        levels = [group_names(labels), rows.labels]
        index = pd.MultiIndex.from_product(levels, names=[", ".join(as_list(by)), "answer"])
        return pd.DataFrame(table, index) if by else pd.DataFrame(table, index.droplevel(0))

    @cached_property
    def dissimilarity(self) -> float:
        """The share of raters who would have to change their answer for a perfect overall fit."""
        table = self.frequencies()
        return float((table["observed"] - table["fitted"]).abs().sum() / 2)

    def simulate(self, seed: int | np.random.Generator | None = None) -> pd.DataFrame:
        """A row for each rater of the fit: their covariates, and a new answer from the model."""
        rows = self._model.rows
        rater = np.repeat(np.arange(len(rows.weight)), rows.weight)
        drawn = self._law(self._logits(self._model.designs(None))[:, rater]).simulate(seed=seed)
        frame = rows.frame[self._model.covariates].iloc[rater].reset_index(drop=True)
        frame[rows.name] = np.array(rows.labels)[drawn - 1]
        return frame

    def plot(self, by: str | Sequence[str] | None = None, ax: Axes | None = None) -> Axes:
        """Observed against fitted shares, overall or in groups."""
        from ranklib.mub._plots import observed_and_fitted

        return observed_and_fitted(self.frequencies(by), self._model.rows.name, ax)

    def plot_profiles(self, new: Any, level: float = 0.95, ax: Axes | None = None) -> Axes:
        """The fitted distribution, with a confidence band, for each row of covariates in ``new``.

        Rows whose index is text go by those names, and others by their covariates.
        """
        from ranklib.mub._plots import profiles

        frame = pd.DataFrame(new)
        table = self.probabilities(frame.reset_index(drop=True), level)
        return profiles(table, frame, self._model.rows.name, ax)

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        model, rows = self._model, self._model.rows
        lines = [
            f"{count(self.nobs, 'rater')}; m = {rows.m}; "
            f"pi ~ {model.formulas[0].text}; xi ~ {model.formulas[1].text}"
            + (f"; shelter at {rows.labels[model.shelter - 1]}." if model.shelter else "."),
            f"Log-likelihood {self.llf:.3f}, AIC {self.aic:.1f}, BIC {self.bic:.1f}, "
            f"dissimilarity {self.dissimilarity:.3f}.",
        ]
        if rows.labels != list(range(1, rows.m + 1)):
            lines.append(f"Categories, from 1 up: {listing(rows.labels)}.")
        if self.n_missing:
            lines.append(f"Left out {count(self.n_missing, 'rater')} with missing values.")
        if ranged := int(rows.weight[rows.low < rows.high].sum()):
            lines.append(f"For {count(ranged, 'rater')} the rank is only known to lie in a range.")
        if not model.covariates:
            row = self.predict().iloc[0].filter(["pi", "xi", "delta"])
            lines.append(", ".join(f"{name} = {value:.3f}" for name, value in row.items()) + ".")
        if len(self.maxima) > 1:
            lines.append(f"The likelihood has at least {len(self.maxima)} local maxima.")
        source = "paper's block-diagonal" if self.information == "paper" else self.information
        lines += self.problems or [f"Converged. Logit scale; errors from the {source} information."]
        return f"MUB model of {rows.name}", lines, with_p_as_text(self.summary())


def plot_items(
    fits: Mapping[str, MubFit],
    level: float = 0.95,
    high_is_best: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Fits without covariates, such as `fit_items` gives, in the plane of uncertainty and feeling.

    Feeling is xi, or 1 − xi if ``high_is_best``. Each fit has a Wald confidence region.
    """
    from ranklib.mub._plots import plane

    if varied := [name for name, fit in fits.items() if fit._model.covariates]:
        raise ValueError(f"{varied[0]!r} has covariates, so it is no single point in the plane.")
    points = {
        name: (f.params.to_numpy()[:2], f.cov_params().to_numpy()[:2, :2])
        for name, f in fits.items()
    }
    return plane(points, 1 - 2 * tails(level)[0], high_is_best, ax)
