"""The sampled posterior, and the questions that it answers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import erfcx, ndtr

from ranklib._core.arguments import tails, whole
from ranklib._core.columns import refuse_rows
from ranklib._core.errors import DataError, count, unknown, warn
from ranklib.joint import _predictive
from ranklib.joint._chain import UPDATES, Sampler
from ranklib.joint._data import checked_table
from ranklib.joint._design import Design, key_index
from ranklib.joint._simulate import respond
from ranklib.joint._state import Priors
from ranklib.mcmc._result import SampledFit, intervals, labelled

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

    from ranklib.rankings import Rankings

_MOST_WATCHED = 40  # of the effects, of the kappas and of the cutpoints
_MOST_PREDICTED = 50_000


@dataclass(repr=False, eq=False)
class JointFit(SampledFit):
    """The result of `fit`.

    Attributes
    ----------
    posterior : xarray.Dataset
        ``variance_share`` (chain, draw, component), ``effect`` (chain, draw, level), ``kappa``
        (chain, draw, rank_assessment) and ``cutpoint`` (chain, draw, trial_assessment).
    acceptance : Series
        The acceptance rate of each kind of Metropolis move, after warm-up.
    """

    acceptance: pd.Series
    _design: Design
    _priors: Priors
    _sampler: Sampler

    @property
    def notes(self) -> list[str]:
        """How the table was understood, and what its design cannot show."""
        return self._design.notes

    def summary(self, level: float = 0.9) -> pd.DataFrame:
        """Each effect's share of the variance, and the error's, with a central interval."""
        return intervals(self._flat("variance_share"), self.posterior.indexes["component"], level)

    def effects(self, name: str, level: float = 0.9) -> pd.DataFrame:
        """One effect's levels, in standard deviations of the latent scale."""
        names = list(self._design.levels)
        if name not in names:
            raise ValueError(unknown("effect", name, names))
        draws = self._flat("effect")[:, self._design.layout.effect == names.index(name)]
        return intervals(draws, self._design.levels[name], level)

    def cutpoints(self, level: float = 0.9) -> pd.DataFrame:
        """Each trial assessment's cutpoint, and the chance that a random subject passes it.

        The centre is the median, since a cutpoint can have a tail too heavy for a mean.
        """
        draws = self._flat("cutpoint")
        quantiles = np.quantile(draws, [0.5, *tails(level)], axis=0).T
        table = pd.DataFrame(quantiles, self._design.tried, ["median", "lower", "upper"])
        return table.assign(success_chance=ndtr(-draws).mean(axis=0))

    def ties(self, level: float = 0.9) -> pd.DataFrame:
        """Each ranking's kappa, and the chance that two random subjects, judged alone, would tie."""
        draws = self._flat("kappa")
        # The mean of exp(−|gap| / kappa) over a gap with variance 2.
        chance = erfcx(1 / draws.clip(1e-300)).mean(axis=0)
        return intervals(draws, self._design.ranked, level).assign(tie_chance=chance)

    def _abilities(self, by: str | None) -> tuple[np.ndarray, pd.Series]:
        """Draws of the summed effects that a value of ``by`` fixes, and which values are linked."""
        design, schema = self._design, self._design.schema
        by = schema.subject if by is None else by
        if by not in schema.keys:
            raise ValueError(unknown("column of the model", by, schema.keys))
        for message in design.loose_nesting if by == schema.subject else []:
            warn(message, UserWarning)
        known, effects, parts = design.attributes(by), self._flat("effect"), []
        for (name, columns), offset in zip(schema.effects.items(), design.offsets, strict=False):
            if set(columns) <= set(known.columns):
                level = design.levels[name].get_indexer(key_index(known[columns]))
                parts.append(effects[:, offset + level])
        if not parts:
            raise ValueError(f"No effect depends on {by!r} alone, so its values have no order.")
        return np.sum(parts, axis=0), design.components(by)

    def ranking(self, by: str | None = None, level: float = 0.9) -> pd.DataFrame:
        """Subjects, or the values of another column, from best to worst.

        Ability is the sum of the effects that the value fixes: for a subject, its own and its
        species', say. ``best`` is the probability of being first. If some are never compared,
        ``group`` numbers the sets that are, and ``mean_rank`` and ``best`` are within each set.
        """
        draws, groups = self._abilities(by)
        ranks = pd.DataFrame(draws.T).groupby(groups.to_numpy()).rank(ascending=False).to_numpy()
        table = intervals(draws, groups.index, level)
        table["mean_rank"], table["best"] = ranks.mean(axis=1), (ranks == 1).mean(axis=1)
        if groups.max() > 1:
            table["group"] = groups
        return table.sort_values("mean", ascending=False)

    def beats(self, by: str | None = None) -> pd.DataFrame:
        """The probability that the row's ability, as in `ranking`, is above the column's."""
        draws, groups = self._abilities(by)
        if groups.max() > 1:
            warn(
                f"{groups.max()} groups are never compared; between them this rests on the prior.",
                UserWarning,
            )
        table = np.array([(own[:, None] > draws).mean(axis=0) for own in draws.T])
        np.fill_diagonal(table, np.nan)
        return pd.DataFrame(table, groups.index, groups.index.rename("better than"))

    def _means(self, rows: pd.DataFrame, rng: np.random.Generator, most: int) -> np.ndarray:
        draws = self._flat("effect", most), self._flat("variance_share", most)
        return _predictive.summed_effects(self._design, rows, *draws, rng)[0]

    def _unobserved(self) -> pd.DataFrame:
        design, schema = self._design, self._design.schema
        subjects = design.attributes(schema.subject)
        assessments = design.attributes(schema.assessment)
        if len(subjects) * len(assessments) > 20 * _MOST_PREDICTED:
            raise DataError(
                "There are too many cells to predict them all. Pass the rows that you want."
            )
        shared = [name for name in subjects if name in assessments]
        rows = subjects.merge(assessments, "inner" if shared else "cross", shared or None)
        if loose := [name for name in schema.keys if name not in rows]:
            raise DataError(
                f"{loose[0]!r} follows from neither subject nor assessment. Pass rows that give it."
            )
        pair = [schema.subject, schema.assessment]
        wanted = rows[schema.assessment].isin(design.observed[schema.assessment])
        return rows[wanted & ~key_index(rows[pair]).isin(key_index(design.observed[pair]))]

    def predict(self, rows: pd.DataFrame | None = None, level: float = 0.9) -> pd.DataFrame:
        """How subjects would do in the data's assessments; by default in every unobserved cell.

        The ``outcome`` is a success in one trial, or a win over a random one of the subjects who were
        ranked there. The columns describe its probability. A subject may be new, and
        a column ``new_subject`` then says which were taken to be.
        """
        design, schema = self._design, self._design.schema
        rows = self._unobserved() if rows is None else schema.labels(checked_table(rows))
        if len(rows) > _MOST_PREDICTED:
            raise DataError(
                f"{len(rows):,} cells are too many to predict at once; the most is {_MOST_PREDICTED:,}."
            )
        which = design.assessments.get_indexer(rows[schema.assessment])
        cure = "Only an assessment in the data has a cutpoint or rivals."
        refuse_rows(which < 0, rows.index, lambda _: ": its assessment is unknown", cure)
        rng, most = self._plan.stream(1), 1000
        chance = self._means(rows, rng, most)
        sd = np.sqrt(self._flat("variance_share", most)[:, [-1]])
        for j in np.unique(which):
            if j >= len(design.ranked):
                cut = self._flat("cutpoint", most)[:, [j - len(design.ranked)]]
                chance[:, which == j] = ndtr((chance[:, which == j] - cut) / sd)
            else:
                rivals = self._means(design.observed[design.assessment == j], rng, most)
                own = chance[:, which == j]
                wins = sum(ndtr((own - rival[:, None]) / (sd * math.sqrt(2))) for rival in rivals.T)
                chance[:, which == j] = wins / rivals.shape[1]
        table = intervals(chance, key_index(rows[[schema.subject, schema.assessment]]), level)
        alone = [columns == [schema.subject] for columns in schema.effects.values()]
        if (new := (design.level_of(rows)[:, alone] < 0).any(axis=1)).any():
            table["new_subject"] = new
        table.insert(0, "outcome", np.where(which < len(design.ranked), "win", "success"))
        return table

    def log_predictive(self, table: pd.DataFrame | Rankings) -> pd.Series:
        """The log probability of each assessment in ``table``, with a new cutpoint or kappa.

        One with over 12 subjects, or over 4 if they have several trials, is scored in random sets
        of at most that many, as if each set had been assessed apart.
        """
        new = Design(checked_table(table), self._design.schema)
        draws = self._flat("effect", 500), self._flat("variance_share", 500)
        rng = self._plan.stream(2)
        return _predictive.log_predictive(self._design, new, self._priors, *draws, rng)

    def simulate(self, seed: int | np.random.Generator | None = None) -> pd.DataFrame:
        """The observed cells again, with new responses from one posterior draw."""
        rng = np.random.default_rng(seed)
        shares, *rest = self._one_draw(rng, "variance_share", "effect", "kappa", "cutpoint")
        return respond(rng, self._design, shares[-1], *rest)

    def _rates(self, table: pd.DataFrame) -> dict[str, float]:
        """Of a table of the design's observed cells, with columns named by role."""
        design, n, found = self._design, self._design.layout.tried[0], {}
        if (pairs := n - len(design.ranked)) and self._priors.shape:
            tiers = len(set(zip(design.assessment[:n], table["rank"][:n], strict=True)))
            found["tie rate"] = (n - tiers) / pairs
        elif pairs and len(design.layout.tiers) > n:  # no ranking was cut short
            ranks = table["rank"][:n].to_numpy()
            subject = design.observed[design.schema.subject][:n]
            share = ranks / (np.bincount(design.assessment[:n]) + 1)[design.assessment[:n]]
            found["sd of subjects' mean places"] = pd.Series(share).groupby(subject).mean().std()
        if len(design.tried):
            subject = pd.factorize(design.observed[design.schema.subject][n:])[0]
            won, tried = (np.bincount(subject, table[role][n:]) for role in ("successes", "trials"))
            found["success rate"] = won.sum() / tried.sum()
            found["sd of subjects' success rates"] = np.std(won / tried)
        return found

    def check(self, replicates: int = 200, level: float = 0.9) -> pd.DataFrame:
        """Posterior predictive checks: each rate in the data, and in tables simulated from the fit.

        The tie rate is the share of neighbours in a ranking who are tied.
        """
        rng = self._plan.stream(3)
        roles = {name: role for role, name in self._design.schema.columns.items()}
        observed = pd.Series(self._rates(self._design.observed), dtype=float)
        rates = [
            self._rates(self.simulate(rng).rename(columns=roles))
            for _ in range(whole("replicates", replicates, 2))
        ]
        table = intervals(pd.DataFrame(rates).to_numpy(), observed.index, level)
        table.insert(0, "observed", observed)
        return table

    def plot(self, level: float = 0.9, ax: Axes | None = None) -> Axes:
        """The variance shares."""
        return _forest(ax, self.summary(level), "share of the variance", (0, 1))

    def plot_effects(
        self, name: str, level: float = 0.9, most: int = 30, ax: Axes | None = None
    ) -> Axes:
        """One effect's levels; if there are more than ``most``, the highest and the lowest."""
        return _forest(ax, _extremes(self.effects(name, level), most), f"effect of {name}")

    def plot_ranking(
        self, by: str | None = None, level: float = 0.9, most: int = 30, ax: Axes | None = None
    ) -> Axes:
        """The abilities of `ranking`; if there are more than ``most``, the highest and the lowest."""
        return _forest(ax, _extremes(self.ranking(by, level), most), "ability")

    def plot_beats(self, by: str | None = None, most: int = 25, ax: Axes | None = None) -> Axes:
        """The table of `beats`, for the ``most`` ablest."""
        from ranklib._core.drawing import heatmap

        order = list(self.ranking(by).index[: whole("most", most, 2)])
        return heatmap(ax, self.beats(by).reindex(index=order, columns=order), "probability")

    def plot_cutpoints(self, level: float = 0.9, most: int = 30, ax: Axes | None = None) -> Axes:
        """The trial assessments, the hardest first."""
        table = self.cutpoints(level).rename(columns={"median": "mean"})
        return _forest(ax, _extremes(table, most), "cutpoint")

    def plot_ties(self, ax: Axes | None = None) -> Axes:
        """For each ranking, the chance that two neighbours tie, against the gap between them."""
        from ranklib._core.drawing import BLUE, axes

        if not (kappa := self._flat("kappa", 400)).any():
            raise ValueError("This fit has no rankings that can tie, so it has no ties to plot.")
        ax, gaps = axes(ax, 6, 3), np.linspace(0, 4 * kappa.mean(axis=0).max(), 100)
        curves = [np.exp(-gap / kappa).mean(axis=0) for gap in gaps]
        ax.plot(gaps, curves, color=BLUE, alpha=max(0.15, kappa.shape[1] ** -0.4))
        ax.set(xlabel="gap on the latent scale", ylabel="chance of a tie (a line a ranking)")
        ax.set_ylim(0, 1)
        return ax

    def plot_predictions(
        self, rows: pd.DataFrame | None = None, most: int = 30, ax: Axes | None = None
    ) -> Axes:
        """The probabilities of `predict`; if there are more than ``most``, the highest and the lowest."""
        table = _extremes(self.predict(rows), most)
        return _forest(ax, table, "probability of a success or a win", (0, 1))

    def plot_check(self, ax: Axes | None = None) -> Axes:
        """The rates of `check`: simulated as dots and lines, and observed as crosses."""
        table = self.check()
        ax = _forest(ax, table, "rate, with 90% of simulations", (0, None))
        ax.plot(table["observed"], range(len(table)), "kx", markersize=8, label="observed")
        ax.legend()
        return ax

    def _monitored(self, posterior: xr.Dataset) -> dict[str, np.ndarray]:
        watched = labelled(posterior["variance_share"])
        for name in ("effect", "kappa", "cutpoint"):
            draws = posterior[name]
            watched |= labelled(draws[..., :: draws.shape[2] // _MOST_WATCHED + 1])
        return watched

    def _report(self) -> tuple[str, list[str], pd.DataFrame]:
        design = self._design
        about = (
            f"{count(design.cells[design.schema.subject].nunique(), 'subject')}; "
            f"{count(len(design.ranked), 'ranking')}; {count(len(design.tried), 'assessment')} of trials."
        )
        lines = [about, *self.notes, *self._verdict()]
        lines.append("Shares of the variance, with 90% intervals:")
        return f"Joint model, {UPDATES[self._sampler.update]} update", lines, self.summary()


def _extremes(table: pd.DataFrame, most: int) -> pd.DataFrame:
    table = table.sort_values("mean", ascending=False)
    spare = len(table) - whole("most", most, 2)
    return table if spare <= 0 else pd.concat([table[: most // 2], table[most // 2 + spare :]])


def _forest(ax: Axes | None, table: pd.DataFrame, label: str, limits: tuple = (None, None)) -> Axes:
    from ranklib._core.drawing import forest

    if table.empty:
        raise ValueError(f"This fit has no {label} to plot.")
    ax = forest(ax, table, label)
    ax.set_xlim(*limits)
    return ax
