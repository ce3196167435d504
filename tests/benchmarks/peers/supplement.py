"""The sampler of Barney and others' supplement, in vectorised NumPy.

A tier, a set of tied cells, touches only its two neighbours. So every second tier of every ranking
is updated at once.
"""

import time
from collections import defaultdict
from typing import Any

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtr, ndtri


def log_apart(gap: np.ndarray, kappa: np.ndarray) -> np.ndarray:
    return np.log(-np.expm1(-gap / kappa))


class Supplement:
    """``layout`` and ``priors`` are ranklib's plain records of the data and the priors."""

    def __init__(self, layout: Any, priors: Any, seed: int) -> None:
        self.rng, self.priors, self.effect = np.random.default_rng(seed), priors, layout.effect
        self.n, self.starts = layout.tried[0], layout.tiers[:-1]
        rankings, assessments = len(layout.ranked) - 1, len(layout.tried) - 1

        # One latent value for each rank, then one for each trial.
        cell = np.repeat(np.arange(len(layout.trials)), layout.trials)
        self.level = layout.level[cell].T.copy()
        self.uses = np.bincount(self.level.ravel())
        nth = np.arange(len(cell)) - np.searchsorted(cell, cell)
        self.sign = np.where(nth < layout.successes[cell], 1.0, -1.0)[self.n :]
        self.assessment = np.searchsorted(layout.tried, cell[self.n :], "right") - 1

        self.sizes = np.diff(layout.tiers)
        self.ranking = np.repeat(np.arange(rankings), np.diff(layout.ranked))
        self.bottom, self.top = layout.ranked[:-1], layout.ranked[1:] - 1
        self.halves = [np.arange(first, len(self.sizes), 2) for first in (0, 1)]
        self.passes = [[self._pass(t, k) for k in range(self.sizes[t].max())] for t in self.halves]

        self.z = np.zeros(len(cell))
        for start, stop in zip(layout.tiers[self.bottom], layout.tiers[self.top + 1], strict=True):
            self.z[start:stop] = np.sort(self.rng.normal(size=stop - start))
        self.mean, self.effects = np.zeros(len(cell)), np.zeros(len(layout.effect))
        self.shares = priors.dirichlet / priors.dirichlet.sum()
        self.kappa, self.cutpoint = np.full(rankings, 0.2), np.zeros(assessments)
        self.step = {"cutpoint": np.full(assessments, 0.5), "shares": np.full(1, 0.1)}
        self.step |= {"shift": np.full(rankings, 0.5), "kappa": np.full(rankings, 0.5)}
        self.accepted: dict[str, Any] = defaultdict(float)

    def _pass(self, tiers: np.ndarray, k: int) -> tuple[np.ndarray, ...]:
        """The tiers with a kth cell, those cells, and their tiers' other cells, padded by repeats."""
        t = tiers[self.sizes[tiers] > k]
        others = np.arange(max(self.sizes[t].max() - 1, 1))[:, None]
        others = np.minimum(others, self.sizes[t] - 2)
        others = np.where(self.sizes[t] > 1, others + (others >= k), 0)
        return t, self.starts[t] + k, self.starts[t] + others

    def accepts(self, log_ratio: np.ndarray) -> np.ndarray:
        return -self.rng.standard_exponential(len(log_ratio)) < log_ratio

    def between(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Truncated standard normal draws, and the mass between the bounds."""
        below = ndtr(low)
        mass = ndtr(high) - below
        return ndtri(below + mass * self.rng.random(len(low))), mass

    def tiers(self) -> tuple[np.ndarray, ...]:
        """Each tier's floor, lowest value, highest value and ceiling."""
        low = np.minimum.reduceat(self.z[: self.n], self.starts)
        high = np.maximum.reduceat(self.z[: self.n], self.starts)
        floor, ceiling = np.empty_like(low), np.empty_like(low)
        floor[1:], ceiling[:-1] = high[:-1], low[1:]
        floor[self.bottom], ceiling[self.top] = -np.inf, np.inf
        return floor, low, high, ceiling

    def trials(self, sd: float) -> None:
        """Equations 3 and 2."""
        mean, priors, old = self.mean[self.n :], self.priors, self.cutpoint
        new = old + self.step["cutpoint"] * self.rng.standard_normal(len(old))
        now, then = (log_ndtr(self.sign * (mean - cut[self.assessment]) / sd) for cut in (old, new))
        ratio = np.bincount(self.assessment, then - now)
        ratio += np.log(priors.scale**2 + (old - priors.location) ** 2)
        taken = self.accepts(ratio - np.log(priors.scale**2 + (new - priors.location) ** 2))
        self.cutpoint = np.where(taken, new, old)
        self.accepted["cutpoint"] += taken
        mass = np.exp(np.where(taken[self.assessment], then, now))
        self.z[self.n :] = mean - self.sign * sd * ndtri(mass * self.rng.random(len(mass)))

    def ranks(self, sd: float) -> None:
        """Equations 4 to 8."""
        z, kappa, n = self.z, self.kappa[self.ranking], self.n
        for half, passes in zip(self.halves, self.passes, strict=True):
            floors, lows, highs, ceilings = self.tiers()

            def height(t: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
                k = kappa[t]
                apart = np.expm1((floors[t] - low) / k) * np.expm1((high - ceilings[t]) / k)  # noqa: B023
                return np.log(apart) - (high - low) / k

            now = np.empty(len(kappa))
            now[half] = height(half, lows[half], highs[half])
            for k, (t, cells, others) in enumerate(passes):
                mean, rest = self.mean[cells], z[others]
                new = (
                    mean + sd * self.between((floors[t] - mean) / sd, (ceilings[t] - mean) / sd)[0]
                )
                if k == 0:
                    rest = np.where(self.sizes[t] > 1, rest, new)
                low, high = np.minimum(rest.min(axis=0), new), np.maximum(rest.max(axis=0), new)
                then = height(t, low, high)
                taken = self.accepts(then - now[t])
                at = t[taken]
                z[cells[taken]], now[at] = new[taken], then[taken]
                lows[at], highs[at] = low[taken], high[taken]

            step, low, high = self.step["shift"][self.ranking[half]], lows[half], highs[half]
            down, up = (floors[half] - low) / step, (ceilings[half] - high) / step
            unit, mass = self.between(down, up)
            delta, residual = step * unit, np.add.reduceat(z[:n] - self.mean[:n], self.starts)[half]
            ratio = height(half, low + delta, high + delta) - now[half]
            ratio -= delta * (residual + self.sizes[half] * delta / 2) / sd**2
            taken = self.accepts(ratio + np.log(mass / (ndtr(up - unit) - ndtr(down - unit))))
            shifts = np.zeros(len(kappa))
            shifts[half[taken]] = delta[taken]
            z[:n] += shifts.repeat(self.sizes)
            moved = np.bincount(self.ranking[half], taken, len(self.kappa))
            self.accepted["shift"] += moved / (self.top - self.bottom + 1)

    def kappas(self) -> None:
        """Equation 9."""
        (floor, low, high, _), old = self.tiers(), self.kappa
        step = self.step["kappa"] * self.rng.standard_normal(len(old))
        new = old * np.exp(step)
        now, then = (
            log_apart(low - floor, k) - (high - low) / k
            for k in (old[self.ranking], new[self.ranking])
        )
        ratio = np.bincount(self.ranking, then - now) + self.priors.shape * step
        taken = self.accepts(ratio - self.priors.rate * (new - old))
        self.kappa = np.where(taken, new, old)
        self.accepted["kappa"] += taken

    def variances(self) -> None:
        """Equations 10 to 12."""
        old, tightness, residual = self.shares, self.step["shares"] ** -2, self.z - self.mean
        sizes = np.append(np.bincount(self.effect), len(residual))
        squares = np.append(np.bincount(self.effect, self.effects**2), residual @ residual)
        new = self.rng.dirichlet(tightness * old + 0.5)

        def side(here: np.ndarray, there: np.ndarray) -> np.ndarray:
            alpha = tightness * here + 0.5
            target = (self.priors.dirichlet - 1 - sizes / 2) * np.log(here) - squares / (2 * here)
            return (target + (alpha - 1) * np.log(there) - gammaln(alpha)).sum(keepdims=True)

        taken = self.accepts(side(new, old) - side(old, new))
        self.shares = new if taken[0] else old
        self.accepted["shares"] += taken

        error = self.shares[-1]
        for p, level in enumerate(self.level):
            own = slice(*np.searchsorted(self.effect, [p, p + 1]))
            residual += self.effects[level]
            variance = 1 / (1 / self.shares[p] + self.uses[own] / error)
            noise = np.sqrt(variance) * self.rng.standard_normal(len(variance))
            self.effects[own] = variance * np.bincount(level, residual)[own] / error + noise
            residual -= self.effects[level]
        self.mean = self.z - residual

    def sweep(self) -> None:
        sd = np.sqrt(self.shares[-1])
        if len(self.cutpoint):
            self.trials(sd)
        self.ranks(sd)
        self.kappas()
        self.variances()


def run(
    layout: Any, priors: Any, draws: int, warmup: int, thin: int, seed: int
) -> dict[str, np.ndarray]:
    """Each row of ``draws`` holds the shares, effects, kappas and cutpoints."""
    chain, rows = Supplement(layout, priors, seed), []
    with np.errstate(all="ignore"):  # a proposal lost to rounding is rejected
        for sweep in range(1, warmup + 1):
            chain.sweep()
            if sweep % 100 == 0:  # towards 44% acceptance
                for move, accepted in chain.accepted.items():
                    chain.step[move] = np.minimum(
                        chain.step[move] * np.exp(accepted / 100 - 0.44), 5
                    )
                chain.accepted.clear()
        began = time.perf_counter()
        for _ in range(draws):
            for _ in range(thin):
                chain.sweep()
            rows.append(np.concatenate([chain.shares, chain.effects, chain.kappa, chain.cutpoint]))
    return {"seconds": np.array(time.perf_counter() - began), "draws": np.array(rows)}
