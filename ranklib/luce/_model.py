"""One model of one set of rankings, as a function of its parameters.

The parameters are each segment's coefficients, the logs of the tie parameters, and the log odds of
each later segment against the first. Coefficients are in coordinates where units do not matter.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.csgraph import connected_components

from ranklib._core.errors import DataError, listing
from ranklib._core.groups import split
from ranklib._core.midranks import distinct_rows
from ranklib._core.weights import survey_weights
from ranklib.luce import _likelihood
from ranklib.luce._design import Design
from ranklib.luce._likelihood import Answers
from ranklib.rankings import Rankings, weighted

ALL_TIES = (
    "No rater put any item above another: every comparison is a tie. No model can order the "
    "items until some comparison has a winner."
)


def refuse_apart(ends: np.ndarray, nodes: int, items: list[str]) -> None:
    """With a free worth for each item, every item must be reached from every other by wins."""
    graph = coo_array((np.ones(ends.shape[1], bool), ends), (nodes, nodes))
    label = connected_components(graph, connection="strong")[1][: len(items)]
    if len(apart := np.array(items)[label != np.bincount(label).argmax()]):
        raise DataError(
            f"No finite maximum exists, because of {listing(apart)}: they never beat the other "
            "items, never lose to them, or never meet them. Leave them out with "
            "data.select([...]), or pass a penalty such as penalty=0.1."
        )


class Model:
    def __init__(
        self,
        data: Rankings,
        design: Design,
        ties: str,
        penalty: float,
        weights: str | None,
        cluster: str | None,
    ) -> None:
        self.data, self.design, self.penalty = data, design, penalty
        self.ties, self.davidson = ties, ties == "davidson"
        self.weights, self.cluster = weights, cluster
        counts = weighted(data, None).counts
        self.weight = survey_weights(data.covariates, counts, weights)  # of one rater in each row
        self.counts = counts * (self.weight > 0)
        self.unit, self.clusters = split(data.covariates, self.counts, cluster)
        if cluster is not None and len(self.clusters) < 2:
            raise DataError(f"{cluster!r} has only one value, so it gives no standard errors.")
        self._arrange()

    def _arrange(self) -> None:
        data, design = self.data, self.design
        attributes, used = design.attributes_of(data), self.counts > 0
        self.x, self.profile = design.matrix(data.items, data.covariates, attributes, used)
        self.answers, self.index = self.arranged(data, self.profile, self.counts * self.weight)
        used = self.answers.size[self.answers.weight > 0]
        if not used.any() or self.davidson and not self._has_a_win():
            raise DataError(ALL_TIES)
        self.tie_sizes = np.unique(used[used > 1]).tolist() if self.davidson else []
        self.raters = np.bincount(self.profile, self.counts * self.weight) / self.counts.sum()
        self.to_given = self._whitening()
        self.z, self.size = self.x @ self.to_given, len(design.names)

    def from_given(self, coef: np.ndarray) -> np.ndarray:
        return np.linalg.solve(self.to_given, coef.T).T

    @cached_property
    def _neutral_z(self) -> np.ndarray:
        if not self.design.sided:
            return self.z
        data, design = self.data, self.design
        x, profile = design.matrix(data.items, data.covariates, design.attributes, self.counts > 0)
        return x[profile[np.unique(self.profile, return_index=True)[1]]] @ self.to_given

    def neutral(self, coef: np.ndarray) -> np.ndarray:
        """The (profile, item) log worths when no side has the advantage of being first."""
        return self._neutral_z @ coef

    def _has_a_win(self) -> bool:
        answers = self.answers.rows(self.answers.weight > 0)
        tied_first = answers.size[:, 0]
        return bool(((tied_first > 0) & (tied_first < answers.present.sum(axis=1))).any())

    def arranged(
        self, data: Rankings, profile: np.ndarray, counts: np.ndarray
    ) -> tuple[Answers, np.ndarray]:
        """The distinct answers, and which one each row of the data gave."""
        if data.unranked is None:
            data.filled()  # asks what unranked items mean, if there are any
        ranks, index = distinct_rows(data.ranks, profile)
        own, weight = np.empty(len(ranks), np.int64), np.bincount(index, counts)
        own[index] = profile
        answers = _likelihood.arrange(ranks, own, weight, data.unranked == "last", self.davidson)
        return answers, index

    def _whitening(self) -> np.ndarray:
        """After this, a coefficient's square is a rater's mean sum of squared centred utilities."""
        centred = self.x - self.x.mean(axis=1, keepdims=True)
        flat = (centred * np.sqrt(self.raters)[:, None, None]).reshape(-1, centred.shape[2])
        root = np.linalg.qr(np.vstack([flat, np.zeros((flat.shape[1],) * 2)]), mode="r")
        for k in np.flatnonzero(np.abs(np.diag(root)) <= 1e-10 * np.linalg.norm(flat, axis=0))[:1]:
            raise DataError(
                f"The formula's terms are collinear: {self.design.names[k]!r} adds nothing to "
                "those before it. An attribute with one value an item can replace item, not join it."
            )
        return np.linalg.inv(root)

    def refuse_unbeaten(self) -> None:
        answers, items = self.answers.rows(self.answers.weight > 0), np.array(self.data.items)
        item, length = answers.cell % len(items), answers.cell.shape[1]
        # Items in a stage beat a node for the next stage, and that node beats all from there on.
        node = len(items) + np.arange(item.size).reshape(item.shape)
        start = np.maximum.accumulate((answers.size > 0) * np.arange(length), axis=1)
        end = start + np.take_along_axis(answers.size, start, axis=1)
        wins = (np.arange(length) < end) & ((end < length) | self.davidson)
        beaten = np.take_along_axis(node, start if self.davidson else end % length, axis=1)
        edges = [
            (item[wins], beaten[wins]),
            (node[answers.present], item[answers.present]),
            (node[:, :-1].ravel(), node[:, 1:].ravel()),
        ]
        refuse_apart(np.hstack(edges), node.max() + 1, self.data.items)

    def split(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The (segment, coefficient) matrix, the tie parameters' logs, and the segments' log shares."""
        segments = (len(theta) - len(self.tie_sizes) + 1) // (self.size + 1)
        coef, ties, odds = np.split(theta, np.cumsum([segments * self.size, len(self.tie_sizes)]))
        odds = np.append(0, odds)
        return coef.reshape(segments, -1), ties, odds - np.logaddexp.reduce(odds)

    def logs(
        self, answers: Answers, utilities: np.ndarray, ties: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        if self.davidson:
            log_ties = dict(zip(self.tie_sizes, ties, strict=True))
            return _likelihood.davidson(answers, utilities, log_ties)
        return *_likelihood.unreported(answers, utilities), np.empty((len(answers.weight), 0))

    def score(
        self, theta: np.ndarray, answers: Answers | None = None
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The penalised log-likelihood, its gradient, and each answer's chance of each segment."""
        answers = self.answers if answers is None else answers
        coef, ties, log_shares = self.split(theta)
        by_segment = [self.logs(answers, self.z @ own, ties) for own in coef]
        logs, slopes, of_ties = zip(*by_segment, strict=True)
        joint = np.array(logs) + log_shares[:, None]
        total = np.logaddexp.reduce(joint)
        membership = np.exp(joint - total)
        weights, flat = membership * answers.weight, self.z.reshape(-1, self.size)
        pulls = [
            np.bincount(answers.cell.ravel(), (w[:, None] * slope).ravel(), len(flat)) @ flat
            for w, slope in zip(weights, slopes, strict=True)
        ]
        gradient = [
            np.ravel(pulls - self.penalty * coef),
            np.einsum("sa,sat->t", weights, np.array(of_ties)),
            (weights.sum(axis=1) - np.exp(log_shares) * answers.weight.sum())[1:],
        ]
        value = total @ answers.weight - self.shrinkage(theta)
        return value, np.concatenate(gradient), membership

    def answer_scores(self, theta: np.ndarray) -> np.ndarray:
        """Each distinct answer's own gradient, as (answer, parameter)."""
        (coef, ties, log_shares), answers = self.split(theta), self.answers
        membership, flat = self.score(theta, answers)[2], self.z.reshape(-1, self.size)
        of_coef, of_ties = [], np.zeros((len(answers.weight), len(ties)))
        for own, chance in zip(coef, membership[..., None], strict=True):
            _, slopes, tie_slopes = self.logs(answers, self.z @ own, ties)
            positions = zip(slopes.T, answers.cell.T, strict=True)
            of_coef.append(chance * sum(slope[:, None] * flat[cell] for slope, cell in positions))
            of_ties += chance * tie_slopes
        return np.hstack([*of_coef, of_ties, (membership.T - np.exp(log_shares))[:, 1:]])

    def shrinkage(self, theta: np.ndarray) -> float:
        """What the penalty takes from the log-likelihood."""
        return float(self.penalty * (self.split(theta)[0] ** 2).sum() / 2)

    def prior_precision(self, theta: np.ndarray) -> np.ndarray:
        return self.penalty * np.diag(np.arange(len(theta)) < self.split(theta)[0].size)

    def score_variance(self, theta: np.ndarray) -> np.ndarray:
        """The filling of the sandwich: the sum of squares of the raters' scores, or the clusters'."""
        if self.cluster is None:
            units = diags_array(np.sqrt(np.bincount(self.index, self.counts * self.weight**2)))
        else:
            units = coo_array((self.counts * self.weight, (self.unit, self.index))).tocsr()
        scores = units @ self.answer_scores(theta)
        return scores.T @ scores + self.prior_precision(theta)

    def newton_step(self, theta: np.ndarray, gradient: np.ndarray) -> np.ndarray:
        return np.linalg.solve(self.information(theta) + 1e-12 * np.eye(len(theta)), gradient)

    def segment_information(self, coef: np.ndarray, answers: Answers) -> np.ndarray:
        curved = _likelihood.information(answers, self.z @ coef) @ self.z
        return np.tensordot(self.z, curved, ([0, 1], [0, 1])) + self.penalty * np.eye(self.size)

    def information(self, theta: np.ndarray) -> np.ndarray:
        """Exact for one segment without tie parameters, and otherwise from the gradient's differences."""
        if len(theta) == self.size:
            return self.segment_information(theta, self.answers)
        steps = 1e-4 * np.eye(len(theta))
        rows = [self.score(theta - h)[1] - self.score(theta + h)[1] for h in steps]
        return (np.array(rows) + np.transpose(rows)) / 4e-4
