"""The fitted model for matches. Only `_general` builds a table of the matches by all the items."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import LinAlgError, cholesky, lapack

from ranklib._core.arguments import one_of
from ranklib._core.matches import Matches
from ranklib.luce._contest_model import ContestModel
from ranklib.luce._model import Model
from ranklib.luce._result import FLAT, LuceFit
from ranklib.rankings import Rankings, with_items

_FEW = 150  # parameters, for which looking at the information's eigenvalues costs nothing


@dataclass(repr=False, eq=False)
class ContestFit(LuceFit):
    _model: ContestModel

    @cached_property
    def _general(self) -> LuceFit:
        """The same estimates in the model for any rankings, for questions that need every item."""
        own = self._model
        model = Model(own.data, own.design, own.ties, own.penalty, own.weights, own.cluster)
        theta = self._theta.copy()
        theta[: own.size] = model.from_given(theta[: own.size] * own.scale)
        return LuceFit(model, theta, self.maxima, None)

    @property
    def _is_ordinary(self) -> bool:
        """Whether the fit is large, and no estimate looks as if it were running off."""
        return len(self._theta) > _FEW and abs(self._theta).max() < 12

    def _inverse_information(self) -> tuple[np.ndarray, np.ndarray]:
        with suppress(LinAlgError):
            if self._is_ordinary:
                information = self._model.information(self._theta)
                root = cholesky(information.T, overwrite_a=True, check_finite=False)
                upper = lapack.dpotri(root, overwrite_c=True)[0]
                if upper.diagonal().max() < 1 / FLAT:
                    return upper + np.triu(upper, 1).T, np.empty((len(upper), 0))
        return super()._inverse_information()

    def _combined(self, combine: Any) -> tuple[np.ndarray, np.ndarray]:
        """As `_linear`, where ``combine`` multiplies by the rows without building them."""
        covariance, flat = self._covariance
        if flat.size:
            return self._linear(combine(np.eye(len(flat))))
        return combine(self._theta), combine(combine(covariance).T)

    def _as_given(self, values: np.ndarray) -> np.ndarray:
        return (values.T * np.append(self._model.scale, [1] * len(self._model.tie_sizes))).T

    @cached_property
    def _estimates(self) -> tuple[np.ndarray, np.ndarray]:
        return self._combined(self._as_given)

    @property
    def params(self) -> pd.Series:
        """The coefficients of the log worths, and then the log of any tie parameter."""
        if self._is_ordinary:  # then they need not wait for the covariance
            return pd.Series(self._as_given(self._theta), self._names)
        return super().params

    def _utilities(self, segment: int = 1) -> tuple[np.ndarray, np.ndarray]:
        one_of("segment", segment, [1])
        return self._combined(self._model.log_worths)

    def _promised_gain(self) -> float:
        return float(self._score[1] @ self._model.newton_step(self._theta, self._score[1]))

    def _log_chances(self, data: Rankings, matches: Matches) -> np.ndarray:
        advantage, profile = self._model.design.advantage(data.covariates, data.counts >= 0)
        leads = self._model.leads_of(matches, advantage[profile])
        return self._model.log_chances(self._theta, leads)

    def log_predictive(
        self, data: Rankings, attributes: Mapping[str, Any] | None = None
    ) -> np.ndarray:
        """The log probability of each match of other data, at the estimates: a held-out score."""
        if (matches := with_items(data, self.data.items)._matches) is None:
            return self._general.log_predictive(data, attributes)
        logs = self._log_chances(data, matches)
        if not self._model.davidson:  # a draw is then an order that we did not see
            logs[1] = 0
        return logs[matches.outcome, np.arange(len(matches))]

    def simulate(self, seed: int | np.random.Generator | None = None) -> Rankings:
        """New results of the same matches."""
        data, rows = self.data, np.repeat(np.arange(len(self.data.counts)), self.data.counts)
        assert data._matches is not None
        matches, rng = data._matches[rows], np.random.default_rng(seed)
        logs = self._log_chances(data, data._matches)[:, rows]
        score = (logs + rng.gumbel(size=logs.shape)).argmax(axis=0) / 2
        score = score if self._model.davidson else np.where(matches.score == 0.5, 0.5, score)
        known = data.covariates.iloc[rows].reset_index(drop=True)
        played = Matches(matches.sides, score)
        return data._with(ranks=played, counts=np.ones_like(rows), covariates=known, notes=())
