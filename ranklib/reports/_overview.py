"""A survey's first answers, found with no choice of model and said in plain words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from ranklib import agreement, luce
from ranklib._core.arguments import fixed_seed
from ranklib._core.descriptive import centred_scores
from ranklib._core.errors import count, silenced
from ranklib.agreement import Condorcet, Uniformity
from ranklib.rankings import Rankings, require_rankings
from ranklib.reports._differences import LEVEL, camps, covariate_tests

_DRAWS = 2000


def joined(names: Any, most: int = 5) -> str:
    names = [str(name) for name in names]
    names = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


@dataclass(eq=False, repr=False)
class Overview:
    """What ``ranklib report FILE`` finds. Each part is computed when it is first asked for.

    Agreement is claimed at the 2.5% level, and so is a difference by any covariate at all. With
    nothing to find, it then makes some claim at most about one time in twenty.

    >>> Overview(rl.luce.simulate({"tea": 9, "coffee": 3, "cocoa": 1}, 200, seed=1)).findings[0]
    'Overall, the 200 raters put tea first, then coffee, then cocoa.'
    """

    data: Rankings
    seed: Any = 1

    def __post_init__(self) -> None:
        require_rankings(self.data)
        self.seed, self._ranks = fixed_seed(self.seed), self.data.filled()

    def __repr__(self) -> str:
        return "\n".join(self.findings)

    @cached_property
    def agreement(self) -> Uniformity:
        """Friedman's test, by permutation if the raters are few."""
        times = 9999 if self.data.n_raters < 50 else None
        return agreement.uniformity(self.data, permutations=times, seed=self.seed)

    @cached_property
    def majorities(self) -> Condorcet:
        """The item that beats every other head to head, and any circle of majorities."""
        return agreement.condorcet(self.data)

    def _mean_ranks(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The items' mean ranks, and what they might be among all the people like these raters."""
        data, p = self.data, len(self.data.items)
        if np.isnan(self._ranks).any():  # a mean would favour an item that met weak rivals
            with silenced():
                fit = luce.fit(data, penalty=1)
            draws = rng.multivariate_normal(fit.params, fit.cov_params(), _DRAWS)
            utilities = np.pad(np.vstack([fit.params, draws]), ((0, 0), (1, 0)))
            means = np.array([0.5 + expit(u - u[:, None]).sum(axis=1) for u in utilities])
            return means[0], means[1:]
        n, scores = data.n_raters, centred_scores(self._ranks) * (p + 1)
        mean = data.counts @ scores / n
        # One imagined rater who ranks at random keeps a few unanimous ones from looking certain.
        chance = p * (p + 1) / 12 * (np.eye(p) - 1 / p)
        spread = ((scores - mean).T * data.counts) @ (scores - mean) + chance
        noise = rng.multivariate_normal(np.zeros(p), spread / n**2, _DRAWS, check_valid="ignore")
        mean += (p + 1) / 2
        return mean, mean + noise / np.sqrt(rng.chisquare(n, (_DRAWS, 1)) / n)

    @cached_property
    def order(self) -> pd.DataFrame:
        """The items, best first: mean rank with a 95% interval, likely places, and first choices."""
        means, draws = self._mean_ranks(np.random.default_rng(self.seed))
        places, p = draws.argsort(axis=1).argsort(axis=1) + 1, len(means)
        lower, upper = np.quantile(draws, [0.025, 0.975], axis=0).clip(1, p)
        best, worst = np.quantile(places, [0.025, 0.975], axis=0, method="nearest")
        top = self.data.ranks == np.nan_to_num(self.data.ranks, nan=np.inf).min(axis=1)[:, None]
        firsts = (self.data.counts / top.sum(axis=1).clip(1)) @ top  # a tie shares the first place
        table = {"mean rank": means, "lower": lower, "upper": upper}
        table |= {"best likely place": best, "worst likely place": worst}
        table |= {
            "chance of leading": (places == 1).mean(axis=0),
            "first choices": firsts / firsts.sum(),
        }
        return (
            pd.DataFrame(table, pd.Index(self.data.items, name="item"))
            .sort_index()
            .sort_values("mean rank", kind="stable")
        )

    @cached_property
    def covariates(self) -> pd.DataFrame:
        """A row a covariate, the clearest first: its p-value after Holm's correction, and a verdict."""
        return covariate_tests(self.data, self.seed)

    @cached_property
    def segments(self) -> luce.LuceFit | None:
        """A mixture of Plackett-Luce models, if the raters fall into camps that disagree."""
        return camps(self.data, self.seed)

    def _about_the_order(self) -> list[str]:
        order, raters, test = self.order, count(self.data.n_raters, "rater"), self.agreement
        names, chances = list(order.index), order["chance of leading"]
        if test.pvalue >= LEVEL:
            return [
                f"The {raters} show no clear overall order: {names[0]} is ahead, but raters who "
                "ranked at random could well have differed as much."
            ]
        rest = ", then ".join(names[1:3]) + f", and {names[-1]} last" * (len(names) > 3)
        rivals = joined(chances.index[(chances > 0.025) & (chances.index != names[0])])
        lead = f"The lead of {names[0]} is not certain: {rivals or names[1]} could really be ahead."
        strength = ["little", "moderately", "strongly"][
            np.searchsorted([0.2, 0.5], test.concordance)
        ]
        found = [
            f"Overall, the {raters} put {names[0]} first, then {rest}.",
            f"The lead of {names[0]} is clear." if chances.iloc[0] > 0.975 else lead,
            f"The raters agree {strength} with each other: {test.concordance:.2f} on a scale from 0 to 1.",
        ]
        if (favourite := order["first choices"].idxmax()) != names[0]:
            share = order.loc[favourite, "first choices"]
            found.insert(2, f"But {favourite} is most often the first choice, with {share:.0%}.")
        if (winner := self.majorities.winner) not in (None, names[0]):
            found.insert(-1, f"Head to head, {winner} has a majority against every other item.")
        return found

    @cached_property
    def findings(self) -> list[str]:
        """The main results, as sentences."""
        found, tests = self._about_the_order(), self.covariates
        if len(clear := tests[tests["verdict"] == "matters"]):
            found.append(f"The rankings differ by {joined(clear.index)}.")
            found += [f"By {name}: {gap}." for name, gap in clear["largest gap"][:2].items()]
        elif len(tried := tests["p"].dropna()):
            found.append(f"No clear difference was found by {joined(tried.index)}.")
        if (fit := self.segments) is None:
            return [*found, "No separate camps of raters were found."]
        tops = [
            joined(row.nlargest(1 + (len(row) > 4)).index) for _, row in fit.worths().iterrows()
        ]
        lasts = fit.worths().idxmin(axis=1)
        parts = [
            f"about {share:.0%} favour {top} and put {last} last"
            for share, top, last in zip(fit.shares, tops, lasts, strict=True)
        ]
        return [*found, f"The raters divide into at least {len(parts)} camps: {'; '.join(parts)}."]
