"""The model for matches, which touch only two items each, so that all its matrices are sparse.

A match's outcome depends on the lead d of the first side's log worth over the second's. The weights
of a win, a loss and a draw are exp(d/2), exp(−d/2) and the tie parameter.
"""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from ranklib._core.errors import DataError
from ranklib._core.matches import Matches
from ranklib.luce._model import ALL_TIES, Model, refuse_apart


class ContestModel(Model):
    """For ``item`` and terms in ``first``. An answer is a distinct match with its outcome.

    The parameters are the log worths against the reference, the other terms' coefficients in
    units of their root mean squares, and the log of any tie parameter.
    """

    _latest: tuple[np.ndarray, ...] = ()

    def _arrange(self) -> None:
        matches, counts = self.data._matches, self.counts * self.weight
        assert matches is not None
        advantage, profile = self.design.advantage(self.data.covariates, self.counts > 0)
        mean_squares = np.bincount(profile, counts) @ advantage**2 / counts.sum()
        self.units = np.sqrt(mean_squares).clip(1e-150)
        key = (matches.sides[:, 0] + len(self.data.items) * profile) * len(self.data.items)
        self.index, distinct = pd.factorize(3 * (key + matches.sides[:, 1]) + matches.outcome)
        rows = np.empty(len(distinct), np.int64)
        rows[self.index] = np.arange(len(matches))
        self.matches, self.raters = matches[rows], np.ones(1)
        self.played = np.bincount(self.index, counts)
        self.leads = self.leads_of(self.matches, advantage[profile[rows]])
        self.size, self.to_given = self.leads.shape[1], sparse.diags_array(self.scale)
        if not self.played[self.matches.score != 0.5].any():
            raise DataError(ALL_TIES)
        self.tie_sizes = [2] * bool(self.davidson and self.played[self.matches.score == 0.5].any())

    def leads_of(self, matches: Matches, advantage: np.ndarray) -> sparse.csr_array:
        """The matrix that turns coefficients into each match's lead."""
        level = pd.Index(self.design.levels).get_indexer(self.data.items)[matches.sides]
        entries = np.tile([1.0, -1.0], len(level)), level.ravel(), np.arange(0, level.size + 1, 2)
        items = sparse.csr_array(entries, (len(level), len(self.data.items)))[:, 1:]
        return sparse.hstack([items, sparse.csr_array(advantage / self.units)], format="csr")

    @property
    def scale(self) -> np.ndarray:
        """What turns the coefficients, as the model holds them, into the formula's."""
        return np.append(np.ones(len(self.data.items) - 1), 1 / self.units)

    def from_given(self, coef: np.ndarray) -> np.ndarray:
        return coef / self.scale

    def log_worths(self, values: np.ndarray) -> np.ndarray:
        """The items' entries of a vector or of a matrix's rows, in the data's order, centred."""
        level = pd.Index(self.design.levels).get_indexer(self.data.items)
        own = np.insert(values[: len(level) - 1], 0, 0, axis=0)[level]
        return own - own.mean(axis=0)

    def neutral(self, coef: np.ndarray) -> np.ndarray:
        return self.log_worths(coef)[None]

    def log_chances(self, theta: np.ndarray, leads: sparse.csr_array) -> np.ndarray:
        """Of a loss, a draw and a win for the first side, as (3, match)."""
        half, tie = leads @ theta[: self.size] / 2, theta[-1] if self.tie_sizes else -np.inf
        total = np.log(2 * np.cosh(half.clip(-700, 700)) + np.exp(tie))
        return np.array([-half - total, tie - total, half - total])

    def _moments(self, theta: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each answer's weight and log probability, its expected score less a half, and a draw's chance."""
        if self._latest and np.array_equal(theta, self._latest[0]):  # a step follows each score
            return self._latest[1:]
        logs, outcome = self.log_chances(theta, self.leads), self.matches.outcome
        own = logs[outcome, np.arange(len(outcome))]
        counted = (outcome != 1) | bool(self.tie_sizes)  # an unreported order says nothing
        loss, draw, win = np.exp(logs)
        found = counted, np.where(counted, own, 0), (win - loss) / 2, draw
        self._latest = theta.copy(), *found
        return found

    def _pull(self, theta: np.ndarray) -> np.ndarray:
        """The penalty's gradient, which draws the log worths to their mean."""
        pull, others = self.penalty * theta, len(self.data.items) - 1
        pull[:others] -= pull[:others].sum(axis=0) / (others + 1)
        pull[self.size :] = 0
        return pull

    def shrinkage(self, theta: np.ndarray) -> float:
        return float(theta @ self._pull(theta) / 2)

    def prior_precision(self, theta: np.ndarray) -> np.ndarray:
        return self._pull(np.eye(len(theta)))

    def answer_scores(self, theta: np.ndarray) -> sparse.csr_array:
        counted, _, expected, draw = self._moments(theta)
        slopes = self.leads * (counted * (self.matches.score - 0.5 - expected))[:, None]
        of_tie = ((self.matches.score == 0.5) - draw)[:, None][:, : len(self.tie_sizes)]
        return sparse.hstack([slopes, sparse.csr_array(of_tie)], format="csr")

    def score(
        self, theta: np.ndarray, answers: object = None
    ) -> tuple[float, np.ndarray, np.ndarray]:
        counted, logs, expected, draw = self._moments(theta)
        surprise = self.played * counted * (self.matches.score - 0.5 - expected)
        of_tie = [self.played @ ((self.matches.score == 0.5) - draw)] * len(self.tie_sizes)
        gradient = np.append(surprise @ self.leads, of_tie) - self._pull(theta)
        return self.played @ logs - self.shrinkage(theta), gradient, np.ones((1, len(logs)))

    def _curvature(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each answer's variance of the score; then the information's row and corner for any tie."""
        counted, _, expected, draw = self._moments(theta)
        variance, ties = self.played * counted * ((1 - draw) / 4 - expected**2), len(self.tie_sizes)
        edge = np.tile((-self.played * expected * draw) @ self.leads, (ties, 1))
        return variance, edge, np.full((ties, ties), self.played @ (draw * (1 - draw)))

    def information(self, theta: np.ndarray) -> np.ndarray:
        variance, edge, corner = self._curvature(theta)
        block = self.leads.T @ (sparse.diags_array(variance) @ self.leads)
        dense = sparse.block_array([[block, edge.T], [edge, corner]]).toarray()
        return dense + self.prior_precision(theta) if self.penalty else dense

    def newton_step(self, theta: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        """By conjugate gradients, which need only the information's products with vectors."""
        (variance, edge, corner), back = self._curvature(theta), self.leads.T

        def times(vector: np.ndarray) -> np.ndarray:
            coef, tie = vector[: self.size], vector[self.size :]
            of_coef = back @ (variance * (self.leads @ coef)) + tie @ edge
            of_tie = edge @ coef + corner @ tie
            return np.append(of_coef, of_tie) + self._pull(vector) + 1e-12 * vector

        diagonal = np.append(back.power(2) @ variance, corner) + self.penalty + 1e-12
        whole = LinearOperator((len(theta),) * 2, times, dtype=float)
        return cg(whole, gradient, rtol=1e-4, M=sparse.diags_array(1 / diagonal))[0]

    def refuse_unbeaten(self) -> None:
        (first, second), score = self.matches.sides.T, self.matches.score
        drawn = (score == 0.5) & self.davidson
        won, lost = ((self.played > 0) & (drawn | (score == end)) for end in (1, 0))
        ends = np.hstack([[first[won], second[won]], [second[lost], first[lost]]])
        refuse_apart(ends, len(self.data.items), self.data.items)
