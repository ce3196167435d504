"""The sampled posterior, and the questions that it answers."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp, ndtr

from ranklib._core.arguments import one_of, whole
from ranklib._core.errors import count, warn
from ranklib._core.estimate import Estimate
from ranklib._core.orderings import ranking_name
from ranklib.mcmc._diagnostics import judge
from ranklib.mcmc._posterior_predictive import check_rankings, reported_like
from ranklib.mcmc._result import SampledFit, intervals, labelled
from ranklib.rankings import Rankings, answered, ranked_by_utility, with_items
from ranklib.wandering import _marginal_likelihood, _patterns, _rotation
from ranklib.wandering._covariates import Covariates
from ranklib.wandering._likelihood import node_counts, pattern_logs
from ranklib.wandering._patterns import Patterns, informative, patterns_of
from ranklib.wandering._prior import Prior
from ranklib.wandering._simulate import draw_utilities
from ranklib.wandering._utility_gaps import draw_gaps

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes


@dataclass(repr=False, eq=False)
class WanderingFit(SampledFit):
    """The result of `fit`.

    Attributes
    ----------
    posterior : xarray.Dataset
        ``mean_vector`` (chain, draw, dimension) and ``points`` (chain, draw, item, dimension),
        under the paper's constraints, and ``expected_utility`` (chain, draw, item). With covariates
        those are the average judge's, and each term has a ``vector_effect`` (chain, draw, term,
        dimension) and a ``utility_effect`` (chain, draw, term, item).
    """

    data: Rankings
    sampler: str
    thin: int
    _prior: Prior
    _terms: Covariates
    _evidence: dict[int, pd.DataFrame] = field(default_factory=dict, init=False)

    def _cure(self) -> str:
        return "Run longer chains, with more draws and warmup or a larger thin, or use fewer dimensions."

    @property
    def dims(self) -> int:
        """The number of dimensions."""
        return len(self._prior.mean_vector)

    @cached_property
    def _answered(self) -> Rankings:
        """Blank rows stay in ``data`` only so that tables with a row for each line up with it."""
        return answered(self.data)

    def _draws(self, most: int | None = None, source: Any = None) -> tuple[np.ndarray, np.ndarray]:
        """Means, as the kernels hold them, and points, of all chains, thinned to about ``most``."""
        means = self._flat("mean_vector", most, source)[:, None]
        if self._terms.names:
            effects = self._flat("vector_effect", most, source)
            means = np.concatenate([means, np.linalg.solve(self._terms.to_given, effects)], axis=1)
        return means, self._flat("points", most, source)

    def _patterns_of(self, data: Rankings) -> tuple[Patterns, np.ndarray]:
        return patterns_of(data, self._terms.design(data))

    def _crowd(self, size: int) -> np.ndarray:
        """The design of about ``size`` judges who are like the data's; one, if all are alike."""
        design = np.repeat(self._terms.design(self._answered), self._answered.counts, axis=0)
        at = np.linspace(0, len(design) - 1, size if self._terms.names else 1).round().astype(int)
        return design[np.lexsort(design.T[::-1])[at]]

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """The paper's Table 1: each coordinate's mean, sd and central interval, with diagnostics.

        The constraints tie these axes to the last items. To read a map, use `aligned` or `plot`.
        """
        scalars = labelled(self.posterior["mean_vector"]) | labelled(self.posterior["points"])
        varied = {name: draws for name, draws in scalars.items() if draws.any()}
        table = intervals(np.stack(list(varied.values()), axis=-1), pd.Index(varied), level)
        return table.join(judge(varied))

    def utilities(self, level: float = 0.9) -> pd.DataFrame:
        """Each item's utility to the average judge, the highest first."""
        table = intervals(self.posterior["expected_utility"].to_numpy(), self.data._index, level)
        return table.sort_values("mean", ascending=False)

    def effects(self, level: float = 0.9) -> pd.DataFrame:
        """For each covariate's term and each item, what one unit adds to the expected utility."""
        if not self._terms.names:
            raise ValueError("This fit has no covariates. Give fit() a formula with covariates=.")
        index = pd.MultiIndex.from_product(
            [self._terms.names, self.data._index], names=["term", "item"]
        )
        return intervals(self._flat("utility_effect").reshape(-1, len(index)), index, level)

    def pairwise(self) -> pd.DataFrame:
        """The probability that a new judge, like the data's, prefers the row's item to the column's."""
        crowd, rows = self._crowd(200), []
        means, points = self._draws(4000 if len(crowd) == 1 else 200)
        for i in range(len(self.data.items)):
            apart = points[:, [i]] - points
            sd = np.sqrt(2 + (apart**2).sum(axis=-1))[:, None]
            rows.append(ndtr(crowd @ means @ apart.swapaxes(1, 2) / sd).mean(axis=(0, 1)))
        table = pd.DataFrame(rows, self.data._index, self.data._index.rename("preferred to"))
        return table.mask(np.eye(len(rows), dtype=bool))

    def _pattern_logs(self, patterns: Patterns, purpose: int, nodes: int = 8) -> np.ndarray:
        """Few nodes serve, since their noise is averaged over the draws."""
        work = max(len(informative(patterns).counts), 1)
        draws = self._draws(int(np.clip(200_000 // work, 50, 400)))
        sizes = node_counts(patterns, nodes, by_count=False)
        return pattern_logs(self._plan.stream(purpose), patterns, *draws, sizes)

    def first_choice(self, level: float = 0.9) -> pd.DataFrame:
        """The share of judges who would put each item first."""
        if self._terms.names:  # judges differ, so simulate them
            rng, crowd = self._plan.stream(1), self._crowd(10_000)
            tops = (
                draw_utilities(rng, crowd @ m, v, len(crowd)).argmax(axis=1)
                for m, v in zip(*self._draws(200), strict=True)
            )
            counts = [np.bincount(top, minlength=len(self.data.items)) for top in tops]
            return intervals(np.array(counts) / len(crowd), self.data._index, level)
        firsts = Rankings.from_orderings([[i] for i in self.data.items], unranked="last")
        patterns, index = patterns_of(firsts)
        shares = np.exp(self._pattern_logs(patterns, 1, nodes=256)[:, index])
        return intervals(shares / shares.sum(axis=1, keepdims=True), self.data._index, level)

    def log_predictive(self, data: Rankings) -> np.ndarray:
        """The log probability that a new judge gives each row of ``data``."""
        patterns, index = self._patterns_of(with_items(data, self.data.items))
        logs = self._pattern_logs(patterns, 2)
        return (logsumexp(logs, axis=0) - math.log(len(logs)))[index]

    def surprising(self, most: int = 10) -> pd.DataFrame:
        """The rows of the data that the other judges would least lead one to expect.

        ``random`` is the log of how many times likelier the answer is by pure chance than under the
        model. ``backwards`` is the same for a judge who follows the model but misreads the scale.
        ``surprise`` is the same for an even mixture of the two. Each judge is left out of the fit
        by truncated importance sampling.
        """
        patterns, index = self._patterns_of(self.data)
        logs, reverse = (self._pattern_logs(p, 3) for p in (patterns, _patterns.reversal(patterns)))
        weights = np.minimum(-logs, logsumexp(-logs, axis=0) - math.log(len(logs)) / 2)
        weights -= logsumexp(weights, axis=0)
        left_out = logsumexp(logs + weights, axis=0)
        random = _patterns.log_chance(patterns) - left_out
        backwards = logsumexp(reverse + weights, axis=0) - left_out
        scores = {
            "surprise": (np.logaddexp(random, backwards) - math.log(2))[index],
            "random": random[index],
            "backwards": backwards[index],
            "judges": self.data.counts,
        }
        table = pd.DataFrame(scores)[(self.data.counts > 0) & ~self.data.is_blank]
        table = table.nlargest(whole("most", most, 1), "surprise")
        names = [ranking_name(self.data.ranks[row], self.data.items) for row in table.index]
        return table.assign(ranking=names).rename_axis("row")

    def aligned(self, rotation: str = "varimax") -> xr.Dataset:
        """The posterior with every draw turned to match the others, for display.

        All are then turned by ``"varimax"``, or by ``"mean"`` so that the first axis is the mean
        vector and the others are the principal directions of disagreement.
        """
        means, points = _rotation.aligned(*self._draws(), rotation)
        turned = {
            "mean_vector": means[:, 0],
            "points": points,
            "vector_effect": self._terms.to_given @ means[:, 1:],
        }
        result = self.posterior.copy()
        for name in set(turned) & set(result):
            result[name] = result[name].copy(data=turned[name].reshape(result[name].shape))
        return result

    def judges(self, rotation: str = "varimax") -> pd.DataFrame:
        """The posterior mean of the vector of each row of the data, on the axes of `aligned`.

        A row that ranks nothing gets the mean vector.
        """
        return self._judges(self.aligned(rotation))

    def _judges(self, aligned: xr.Dataset) -> pd.DataFrame:
        patterns, index = self._patterns_of(self._answered)
        judges, rng = _patterns.judges_of(patterns, 1), self._plan.stream(4)
        z = _patterns.first_guess(judges)
        means, points = self._draws(400, aligned)
        total = np.zeros((len(z), self.dims))
        for step, (mean, where) in enumerate(zip(means.copy(), points.copy(), strict=True)):
            gain = where @ np.linalg.inv(where.T @ where + np.eye(self.dims))
            for _ in range(4 if step else 50):
                draw_gaps(rng, judges, where, mean, z)
            centres = patterns.design @ mean
            total += centres + (z - centres @ where.T) @ gain
        vectors = np.tile(means[:, 0].mean(axis=0), (len(self.data.counts), 1))
        vectors[~self.data.is_blank] = total[index] / len(means)
        columns = pd.RangeIndex(1, self.dims + 1, name="dimension")
        return pd.DataFrame(vectors, columns=columns).rename_axis("row")

    def evidence_table(self, samples: int = 400) -> pd.DataFrame:
        """The log evidence by Chib's identity, bridge sampling and importance sampling.

        They share ``samples`` posterior draws and as many from a proposal. ``effective`` is the
        number of those that an estimate really rests on.
        """
        if (samples := whole("samples", samples, 20)) not in self._evidence:
            means, points = (a.reshape(self._plan.chains, -1, *a.shape[1:]) for a in self._draws())
            if means[..., 0, 0].size < (least := 10 * points[0, 0].size):
                raise ValueError(f"The evidence needs at least {least} draws in all.")
            patterns, rng = informative(self._patterns_of(self.data)[0]), self._plan.stream(5)
            self._evidence[samples] = _marginal_likelihood.estimates(
                rng, patterns, self._prior, means, points, samples
            )
        return self._evidence[samples].copy()

    def log_evidence(self, method: str = "chib", samples: int = 400) -> Estimate:
        """The log marginal likelihood. It warns if the estimate is frail, or if another differs."""
        one_of("method", method, ["chib", "bridge", "importance"])
        table = self.evidence_table(samples)
        found = _marginal_likelihood.doubts(table, method)
        if self.problems:
            found.append("The log evidence comes from chains that have not converged.")
        if found:
            warn(" ".join([f"With {count(self.dims, 'dimension')}:", *found]))
        return Estimate(*map(float, table.loc[method, ["log_evidence", "mcse"]]))

    def simulate(self, seed: int | np.random.Generator | None = None) -> Rankings:
        """Complete rankings from one posterior draw, by as many judges as the data have."""
        rng, (means, points), data = np.random.default_rng(seed), self._draws(), self._answered
        at = rng.integers(len(means))
        rows = np.repeat(np.arange(len(data.counts)), data.counts)
        centres = self._terms.design(data)[rows] @ means[at]
        utilities = draw_utilities(rng, centres, points[at], len(rows))
        known = data.covariates[self._terms.formula.columns].iloc[rows].reset_index(drop=True)
        return ranked_by_utility(utilities, data.items)._with(covariates=known)

    def check(self, replicates: int = 200, level: float = 0.9) -> pd.DataFrame:
        """Posterior predictive checks of first choices and pairwise preferences.

        Simulated rankings are cut short and tied as the real ones were. With over 20,000 raters
        it uses a sample of them.
        """
        rng, (means, points), seen = self._plan.stream(6), self._draws(), self.data.filled()
        design = self._terms.design(self.data)

        def draw(rows: np.ndarray) -> np.ndarray:
            at = rng.integers(len(means))
            utilities = draw_utilities(rng, design[rows] @ means[at], points[at], len(rows))
            return reported_like(-utilities, seen[rows])

        return check_rankings(self.data, [], draw, rng, replicates, level)

    def plot(
        self,
        axes: tuple[int, int] = (1, 2),
        *,
        rotation: str = "varimax",
        level: float = 0.9,
        judges: bool = True,
        ax: Axes | None = None,
    ) -> Axes:
        """The map in two of its dimensions: items with credible regions, the mean vector, and judges.

        Regions are ellipses with the draws' mean and covariance. One dimension is drawn as a line.
        A covariate's arrow shows how far two of its standard deviations move the mean vector.
        """
        from ranklib._core.drawing import forest
        from ranklib.wandering._plots import biplot

        aligned = self.aligned(rotation)
        means, points = self._draws(source=aligned)
        if self.dims == 1:
            line = intervals(points[..., 0], self.data._index, level)
            line = line.sort_values("mean", ascending=False)
            return forest(ax, line, "position on the one dimension")
        vectors = self._judges(aligned).to_numpy()[~self.data.is_blank] if judges else None
        mean, terms = means.mean(axis=0), self._terms
        effects = 2 * terms.spreads[:, None] * (terms.to_given @ mean[1:])
        arrows, counts = dict(zip(terms.names, effects, strict=True)), self._answered.counts
        return biplot(self.data.items, points, mean[0], vectors, counts, axes, level, ax, arrows)

    def plot_utilities(self, ax: Axes | None = None) -> Axes:
        """Box plots of the expected utilities, as in the paper's Figure 4."""
        from ranklib.wandering._plots import boxes

        return boxes(self.posterior["expected_utility"].sel(item=list(self.utilities().index)), ax)

    def _monitored(self, posterior: xr.Dataset) -> dict[str, np.ndarray]:
        # Only what no rotation changes: the constrained axes can swing while the map holds still.
        watched = labelled(posterior["expected_utility"])
        distances = np.linalg.norm(posterior["points"], axis=-1)
        for i, item in enumerate(self.data.items):
            watched[f"distance[{item}]"] = distances[..., i]
        watched["consensus"] = np.linalg.norm(posterior["mean_vector"], axis=-1)
        return watched | (labelled(posterior["utility_effect"]) if self._terms.names else {})

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        variance, symmetric = self._prior.point_variance, self._prior.symmetric
        prior = f"scale {variance**0.5:g}" if symmetric else f"prior variance {variance:g}"
        prior += f"; covariates {self._terms.formula.text}" * bool(self._terms.names)
        about = (
            f"{count(self._answered.n_raters, 'judge')}; {len(self.data.items)} items; "
            f"{count(self.dims, 'dimension')}; {prior}."
        )
        lines = [about, *self._verdict(), "Expected utilities, with 90% intervals:"]
        return f"Wandering vector model, {self.sampler} sampler", lines, self.utilities()
