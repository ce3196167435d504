"""What fits by maximum likelihood share."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit, logit, ndtr, ndtri

from ranklib._core.arguments import tails
from ranklib._core.display import Reported
from ranklib._core.errors import DataError
from ranklib._core.storage import Saved


class LikelihoodRatio(NamedTuple):
    """Twice the gain in log-likelihood, its degrees of freedom, and its p-value."""

    statistic: float
    df: int
    pvalue: float

    def __repr__(self) -> str:
        return f"likelihood ratio {self.statistic:.2f} on {self.df} df, p = {self.pvalue:.2g}"


def wald_table(estimate: pd.Series, se: np.ndarray, level: float) -> pd.DataFrame:
    values, reach = estimate.to_numpy(), ndtri(tails(level)[1]) * se
    columns = {"estimate": values, "se": se, "lower": values - reach, "upper": values + reach}
    with np.errstate(divide="ignore", invalid="ignore"):
        return pd.DataFrame(columns | {"p": 2 * ndtr(-abs(values / se))}, estimate.index)


def logit_interval(chance: np.ndarray, se: np.ndarray, level: float) -> np.ndarray:
    """A chance and its interval's ends, by the delta method on the logit scale, to stay in (0, 1)."""
    inside = chance.clip(1e-15, 1 - 1e-15)
    reach = np.multiply.outer(ndtri(tails(level)), se / (inside * (1 - inside)))
    return np.array([chance, *expit(logit(inside) + reach)])


def with_p_as_text(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(p=["<0.001" if p < 0.001 else f"{p:.3f}" for p in table["p"]])


class LikelihoodFit(Reported, Saved):
    """A subclass has ``params``, ``llf``, ``nobs``, ``problems`` and ``cov_params``."""

    def _require_same_model(self, other: Any) -> None:
        if type(other).__module__.split(".")[:2] != type(self).__module__.split(".")[:2]:
            raise DataError(
                f"A likelihood ratio test needs two fits of one model, not a {type(self).__name__} "
                f"and a {type(other).__name__}. Neither is nested in the other."
            )

    def _likelihood_ratio(self: Any, restricted: Any, nested: bool) -> LikelihoodRatio:
        df = len(self.params) - len(restricted.params)
        if df <= 0 or not nested:
            raise ValueError(
                "The models are not nested. Call larger.lr_test(smaller), or compare aic."
            )
        statistic = max(2 * (self.llf - restricted.llf), 0.0)
        return LikelihoodRatio(statistic, df, float(chdtrc(df, statistic)))

    @property
    def aic(self: Any) -> float:
        """Akaike's criterion; lower is better."""
        return 2 * len(self.params) - 2 * self.llf

    @property
    def bic(self: Any) -> float:
        """The Bayesian information criterion, with n the number of raters; lower is better."""
        return float(np.log(self.nobs)) * len(self.params) - 2 * self.llf

    @property
    def bse(self: Any) -> pd.Series:
        """Standard errors; NaN for a coefficient that has run off to a boundary."""
        return pd.Series(np.sqrt(np.diag(self.cov_params())), self.params.index)

    @property
    def converged(self: Any) -> bool:
        """Whether no problem was found."""
        return not self.problems
