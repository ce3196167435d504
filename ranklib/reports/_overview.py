"""A survey's first answers, found with no choice of model and said in plain words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ranklib import agreement, luce
from ranklib._core.arguments import fixed_seed
from ranklib._core.errors import DataError, count, joined
from ranklib._core.weights import unused_weights
from ranklib.agreement import Condorcet, Uniformity
from ranklib.io._layouts import LOW_ASSUMED, TASKS_AS_RATERS
from ranklib.luce._leaderboard import leagues
from ranklib.rankings import Rankings, answered, weighted
from ranklib.reports._contest import contest_findings, contest_fit
from ranklib.reports._differences import LEVEL, camps, covariate_tests
from ranklib.reports._order import MODELLED, order_table, straight_lines


@dataclass(eq=False, repr=False)
class Overview:
    """What ``ranklib report FILE`` finds. Each part is computed when it is first asked for.

    Agreement is claimed at the 2.5% level, and so is a difference by any covariate at all. With
    nothing to find, it then makes some claim at most about one time in twenty. ``weights`` names a
    covariate of survey weights. Rows that rank nothing are left out of ``data``, and counted.
    For matches the findings are those of a `contest`, where ``cluster`` may name who judged each.

    >>> Overview(rl.luce.simulate({"tea": 9, "coffee": 3, "cocoa": 1}, 200, seed=1)).findings[0]
    'Overall, the 200 raters put tea first, then coffee, then cocoa.'
    """

    data: Rankings
    seed: Any = 1
    weights: str | None = None
    cluster: str | None = None

    def __post_init__(self) -> None:
        given, data = self.data, answered(self.data)
        if data._matches is None:
            data.filled()  # asks what unranked items mean, if there are any
            if self.cluster is not None:
                raise DataError(
                    "The overview takes cluster= only for matches. luce.fit always does."
                )
        counts = weighted(given, self.weights).counts
        self.data = given.subset(counts > 0)
        self.seed = fixed_seed(self.seed)
        self._left_out = {
            "ranked nothing": given.n_raters - data.n_raters,
            "had a weight of 0": data.n_raters - self.data.n_raters,
        }

    def __repr__(self) -> str:
        return "\n".join(self.findings)

    @cached_property
    def agreement(self) -> Uniformity:
        """Friedman's test, by permutation if the raters are few."""
        times = 9999 if self.data.n_raters < 50 else None
        return agreement.uniformity(
            self.data, permutations=times, seed=self.seed, weights=self.weights
        )

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        """The share who put the row's item above the column's, with the best item first."""
        names = self.order.index
        return weighted(self.data, self.weights).pairwise().loc[names, list(names)]

    @cached_property
    def majorities(self) -> Condorcet:
        """The item that beats every other head to head, and any circle of majorities."""
        return agreement.condorcet(weighted(self.data, self.weights))

    @cached_property
    def order(self) -> pd.DataFrame:
        """The items, best first: mean rank with a 95% interval, likely places, and first choices.

        If raters saw different items, the rank that a Plackett-Luce model expects of each stands
        beside its mean rank, and gives the order and the places.
        """
        return order_table(self.data, self.weights, self.seed)

    @cached_property
    def covariates(self) -> pd.DataFrame:
        """A row a covariate, the clearest first: its p-value after Holm's correction, and a verdict."""
        return covariate_tests(self.data, self.weights, self.order.index, self.seed)

    @cached_property
    def segments(self) -> luce.LuceFit | None:
        """A mixture of Plackett-Luce models, if opinion is divided. It does not prove camps."""
        return camps(self.data, self.weights, self.seed)

    @cached_property
    def contest(self) -> luce.LuceFit:
        """For matches: Davidson's model, with an advantage for the first side if there can be one."""
        return contest_fit(self.data, self.weights, self.cluster)

    def _about_the_order(self) -> list[str]:
        if (sets := leagues(self.data)[0].max()) > 1:
            return [
                f"The items fall into {sets} sets that were never compared, so they have no one order."
            ]
        order, raters, test = self.order, count(self.data.n_raters, "rater"), self.agreement
        names = list(order.index)
        if test.pvalue >= LEVEL:
            return [
                f"The {raters} show no clear overall order: {names[0]} is ahead, but raters who "
                "ranked at random could well have differed as much."
            ]
        by = MODELLED if MODELLED in order else "mean rank"
        tiers = [
            joined(tier.index) + " equally" * (len(tier) > 1)
            for _, tier in order.groupby(order[by].round(9))
        ]
        rest = ", then ".join(tiers[1:3]) + f", and {tiers[-1]} last" * (len(tiers) > 3)
        rivals = joined(order.index[1:][order["best likely place"].iloc[1:] == 1])
        lead = f"The lead of {names[0]} is not certain: {rivals or names[1]} could really be ahead."
        found = [
            f"Overall, the {raters} put {tiers[0]} first, then {rest}.",
            f"The lead of {names[0]} is clear." if self._has_clear_lead else lead,
        ]
        firsts = order["first choices"].round(9)
        if by == MODELLED:
            found.append(
                "The raters saw different items, and a mean rank would favour an item that met weak "
                "rivals. So a Plackett-Luce model gives the order, and not the mean ranks."
            )
        elif (firsts == firsts.max()).sum() == 1 and firsts.idxmax() != names[0]:
            found.append(
                f"But {firsts.idxmax()} is most often the first choice, with {firsts.max():.0%}."
            )
        if (winner := self.majorities.winner) not in (None, names[0]):
            found.append(f"Head to head, {winner} has a majority against every other item.")
        band = np.searchsorted([0.2, 0.5], test.concordance)
        strength = ["little", "moderately", "strongly"][band]
        scale = f"{test.concordance:.2f} on a scale from 0 to 1"
        return [*found, f"The raters agree {strength} with each other: {scale}."]

    @property
    def _has_clear_lead(self) -> bool:
        return self.agreement.pvalue < LEVEL and self.order["worst likely place"].iloc[0] == 1

    def _about_the_groups(self) -> list[str]:
        tests = self.covariates
        if len(clear := tests[tests["verdict"] == "matters"]):
            gaps = [f"By {name}: {gap}." for name, gap in clear["largest gap"][:2].items()]
            return [f"The rankings differ by {joined(clear.index)}.", *gaps]
        tried = tests["p"].dropna()
        return [f"No clear difference was found by {joined(tried.index)}."] * bool(len(tried))

    def _about_the_camps(self) -> str:
        if (fit := self.segments) is None:
            return "No separate camps of raters were found."
        parts = [
            f"about {fit.shares[segment]:.0%} lean towards "
            f"{joined(worths.nlargest(1 + (len(worths) > 4)).index)} and away from {worths.idxmin()}"
            for segment, worths in fit.worths().iterrows()
        ]
        return (
            f"Opinion is divided: {'; '.join(parts)}. The rankings do not show whether these are "
            "separate camps, or the ends of one spread of opinion."
        )

    def _claims(self) -> dict[str, Any]:
        """What the findings assert, without their figures."""
        clear, tests = self.agreement.pvalue < LEVEL, self.covariates
        names = list(self.order.index)
        return {
            "the order": clear and names[:3] + names[-1:],
            "whether the lead is clear": self._has_clear_lead,
            "which groups differ": set(tests.index[tests["verdict"] == "matters"]),
            "how opinion is divided": self.segments and len(self.segments.shares),
        }

    def _about_straight_lines(self) -> list[str]:
        rows = straight_lines(self.data) if self.data._matches is None else np.zeros(0)
        if not rows.any() or not self.data.counts[~rows.any(axis=0)].any():
            return []
        orders = ["the columns' own order", "the columns' order reversed"]
        ways = zip(rows @ self.data.counts, orders, strict=True)
        said = " and ".join(f"{count(n, 'rater')} gave {way}" for n, way in ways if n)
        without = Overview(self.data.subset(~rows.any(axis=0)), self.seed, self.weights)
        claims = self._claims()
        changed = [name for name, claim in without._claims().items() if claim != claims[name]]
        verdict = f"Without them, {joined(changed)} would change." if changed else ""
        if "the order" in changed:
            verdict += f" {without._about_the_order()[0]}"
        return [
            f"Far more often than chance explains, {said}. They may have filled in the form "
            "without thought (straight-lining), and they are kept. "
            + (verdict or "The findings hold without them.")
        ]

    @cached_property
    def cautions(self) -> list[str]:
        """What to know about the rows and their weights, as sentences."""
        found = [
            f"{count(n, 'further row')} {why}, and {'is' if n == 1 else 'are'} in no figure here."
            for why, n in self._left_out.items()
            if n
        ]
        if self.weights is not None:
            found.append(f"The figures are weighted by {self.weights}.")
        unused = unused_weights(self.data.covariates, self.weights)
        found += [note for note in self.data.notes if note in (LOW_ASSUMED, TASKS_AS_RATERS)]
        return [*found, *unused, *self._about_straight_lines()]

    @cached_property
    def findings(self) -> list[str]:
        """The main results, as sentences. For a survey, the last is about camps."""
        if self.data._matches is not None:
            return contest_findings(self.contest, self.contest.leaderboard()) + self.cautions
        order, groups = self._about_the_order(), self._about_the_groups()
        return [*order, *self.cautions, *groups, self._about_the_camps()]
