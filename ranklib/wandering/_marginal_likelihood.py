"""The marginal likelihood, by three estimators that share one set of likelihood evaluations.

The chapter "The evidence for a model" derives Chib's identity, and compares the three estimators
under "The evidence for a map".
"""

import math

import numpy as np
import pandas as pd
from scipy.linalg import helmert
from scipy.special import expit, gammaln, log_ndtr, logsumexp

from ranklib.mcmc._diagnostics import batch_means
from ranklib.wandering._likelihood import node_counts, pattern_logs
from ranklib.wandering._patterns import Patterns
from ranklib.wandering._prior import EFFECT_VARIANCE, Prior, free_coordinates, log_prior

_DF = 12  # of the Student proposal


class _Chart:
    """Coordinates in which the posterior is much nearer to normal than in the paper's.

    The mean vector lies along the first axis. The coordinates are its log length, the expected
    utilities, the remaining columns of points, made triangular on their principal directions, and
    the covariates' effects in the same axes.
    """

    def __init__(self, means: np.ndarray, points: np.ndarray) -> None:
        self.items, self.dims = points.shape[1:]
        self.basis = helmert(self.items).T
        across = self.basis.T @ self._split(means, points)[2]
        principal = np.linalg.eigh(np.einsum("nat,nbt->ab", across, across))[1][:, ::-1]
        self.basis = self.basis @ principal
        self.basis *= np.sign(self.basis[np.abs(self.basis).argmax(axis=0), range(self.items - 1)])
        self.free = np.tri(self.items - 1, self.dims - 1, dtype=bool)

    @staticmethod
    def _split(means: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        frame = np.linalg.qr(means[:, 0, :, None], mode="complete")[0]
        length, expected = np.linalg.norm(means[:, 0], axis=1), (points * means[:, :1]).sum(-1)
        return length, expected, points @ frame[..., 1:]

    def coordinates(self, means: np.ndarray, points: np.ndarray) -> np.ndarray:
        length, expected, across = self._split(means, points)
        across = self.basis.T @ across
        if self.dims > 1:
            upper = np.linalg.qr(across.transpose(0, 2, 1)).R
            across = (upper * np.sign(upper.diagonal(0, 1, 2))[..., None]).transpose(0, 2, 1)
        own = np.column_stack([np.log(length), expected @ self.basis, across[:, self.free]])
        turns = np.linalg.pinv(points) @ self.parameters(own)[1]
        return np.column_stack([own, (means[:, 1:] @ turns).reshape(len(own), -1)])

    def parameters(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Mean vectors, points, and the log Jacobian, which is −inf outside the chart."""
        length, across = np.exp(at[:, 0]), np.zeros((len(at), *self.free.shape))
        across[:, self.free], effects = np.split(at[:, self.items :], [self.free.sum()], axis=1)
        along = at[:, 1 : self.items] / length[:, None]
        points = self.basis @ np.concatenate([along[..., None], across], axis=2)
        diagonal = across.diagonal(0, 1, 2)
        jacobian = np.log(np.abs(diagonal)) @ np.arange(self.dims - 1)[::-1]
        jacobian += (self.dims + 1 - self.items) * at[:, 0]
        means = np.column_stack([np.outer(length, np.eye(self.dims)[0]), effects])
        means = means.reshape(len(at), -1, self.dims)
        return means, points, np.where((diagonal > 0).all(axis=1), jacobian, -np.inf)


def _log_prior_constant(prior: Prior, effects: int) -> float:
    """What `log_prior` leaves out, for the chart's coordinates."""
    items, dims = prior.points.shape
    total = -effects * dims / 2 * math.log(2 * math.pi * EFFECT_VARIANCE)
    if prior.symmetric:  # each point of the chart stands for all its rotations and reflections
        spheres = np.arange(1, dims + 1) / 2
        total += (math.log(2) + spheres * math.log(math.pi) - gammaln(spheres)).sum()
        centres = prior.points[1:].ravel()
    else:  # the half-normal's factor of 2 a dimension, and the first point's following the rest
        total -= log_ndtr(prior.mean_vector / math.sqrt(prior.mean_variance)).sum()
        total -= dims / 2 * math.log(items)
        centres = prior.points[free_coordinates(items, dims)]
    normals = (centres, prior.point_variance), (prior.mean_vector, prior.mean_variance)
    for centre, variance in normals:
        total -= (math.log(2 * math.pi * variance) + centre**2 / variance).sum() / 2
    return float(total)


def _precise_sizes(
    rng: np.random.Generator, patterns: Patterns, mean: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, float]:
    """Enough nodes for the log-likelihood's noise to be small, and that noise's variance."""
    stack = np.tile(mean, (12, 1, 1)), np.tile(points, (12, 1, 1))
    for nodes in 2 ** np.arange(4, 11):
        sizes = node_counts(patterns, int(nodes), by_count=True)
        logs = pattern_logs(rng, patterns, *stack, sizes)
        variance = logs.var(axis=0, ddof=1) @ patterns.counts**2.0
        if variance < 0.15:
            break
    return sizes, float(variance)


def estimates(
    rng: np.random.Generator,
    patterns: Patterns,
    prior: Prior,
    means: np.ndarray,
    points: np.ndarray,
    samples: int,
) -> pd.DataFrame:
    """Log evidence, its error and its effective sample, by each method, from (chain, draw) draws."""
    from scipy import optimize, stats  # slow to import, and a fit does not need them

    chains, half = len(means), means.shape[1] // 2
    # The first half of each chain shapes the proposal. Reusing it would bias the estimates.
    early = [a[:, :half].reshape(-1, *a.shape[2:]) for a in (means, points)]
    chosen = np.unique(np.linspace(half, means.shape[1] - 1, max(samples // chains, 2)).astype(int))
    late = [a[:, chosen].reshape(-1, *a.shape[2:]) for a in (means, points)]
    chart = _Chart(*early)
    sample = chart.coordinates(*early)
    shape = np.cov(sample.T) * (_DF - 2) / _DF + 1e-8 * np.eye(sample.shape[1])
    proposal = stats.multivariate_t(sample.mean(axis=0), shape, _DF, seed=rng)
    sizes, noise = _precise_sizes(rng, patterns, late[0][-1], late[1][-1])

    def log_weights(at: np.ndarray) -> np.ndarray:
        mean, where, logs = chart.parameters(at)
        logs += [log_prior(prior, v, mu) for v, mu in zip(where, mean, strict=True)]
        inside = np.isfinite(logs)
        by_pattern = pattern_logs(rng, patterns, mean[inside], where[inside], sizes)
        logs[inside] += by_pattern @ patterns.counts
        logs += _log_prior_constant(prior, means.shape[2] - 1)
        return np.where(np.isnan(logs), -np.inf, logs) - proposal.logpdf(at)

    drawn = log_weights(chart.coordinates(*late))
    proposed = log_weights(proposal.rvs(len(late[0])))

    def ratio(scale: float, top: np.ndarray, bottom: np.ndarray) -> list[float]:
        """A mean over the proposal's draws, over one over the posterior's."""
        below = batch_means(bottom.reshape(chains, -1))
        variance = top.var(ddof=1) / len(top) / top.mean() ** 2 + (below.mcse / below.value) ** 2
        useful = min(terms.sum() ** 2 / (terms**2).sum() for terms in (top, bottom))
        # Noise in the likelihood biases each mean by up to half its variance.
        error = math.sqrt(variance + noise**2 / 4)
        return [scale + math.log(top.mean() / below.value), error, useful]

    every = np.concatenate([drawn, proposed[np.isfinite(proposed)]])
    bracket = every.min() - 50, every.max() + 50
    bridge = optimize.brentq(lambda z: expit(proposed - z).sum() - expit(z - drawn).sum(), *bracket)
    # Chib's identity holds at any point. Its ordinate, from Chib and Jeliazkov's (2001) Metropolis
    # kernel, is best estimated at one whose weight is near the evidence.
    star = every[np.abs(every - bridge).argmin()]
    arriving, leaving = np.minimum(proposed - star, 0), np.minimum(star - drawn, 0)
    mean_weight = float(logsumexp(proposed))
    rows = {
        "chib": ratio(star, np.exp(arriving), np.exp(leaving)),
        "bridge": ratio(bridge, expit(proposed - bridge), expit(bridge - drawn)),
        "importance": ratio(mean_weight, np.exp(proposed - mean_weight), np.ones(len(drawn))),
    }
    return pd.DataFrame(rows, ["log_evidence", "mcse", "effective"]).T


def doubts(table: pd.DataFrame, method: str) -> list[str]:
    """Reasons to distrust one method's estimate."""
    value, error, effective = table.loc[method]
    if effective < 25:
        return [
            f"The log evidence rests on about {effective:.0f} effective draws, so its error may be "
            "understated: the posterior is far from normal, as when there are too many dimensions."
        ]
    sound = table[table["effective"] >= 25]
    apart = sound[(sound["log_evidence"] - value).abs() > 4 * np.hypot(sound["mcse"], error)]
    return [
        f"The log evidence is {value:.1f}, but the {name} estimator gives {other:.1f}."
        for name, other in apart["log_evidence"].items()
    ]
