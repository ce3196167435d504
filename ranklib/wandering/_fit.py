"""Fitting the model by MCMC."""

from typing import Any

import numpy as np

from ranklib._core.arguments import one_of, positive, whole
from ranklib._core.errors import DataError
from ranklib.mcmc._chains import Chain, Plan, run
from ranklib.rankings import Rankings, require_rankings
from ranklib.wandering import _collapsed, _gibbs
from ranklib.wandering._geometry import checked_parameters, identify
from ranklib.wandering._patterns import Patterns, patterns_of, telling
from ranklib.wandering._prior import Prior, free_coordinates
from ranklib.wandering._result import WanderingFit
from ranklib.wandering._utilities import first_guess

_MOST_UTILITIES = 25_000_000  # judges times items; each chain holds them all


class WanderingChain(Chain):
    def __init__(
        self,
        patterns: Patterns,
        prior: Prior,
        sampler: str,
        thin: int,
        rng: np.random.Generator,
        out: tuple[np.ndarray, np.ndarray],
    ) -> None:
        self.thin, self.out, self.judges = thin, out, patterns.counts.sum()
        self.carrying = np.array([3.0, 0.0])
        items, dims = prior.points.shape
        z = first_guess(patterns)
        points, mean = rng.standard_normal((items, dims)), rng.standard_normal((dims,))
        if sampler == "gibbs":
            # From a random start it can wedge a dimension against mu > 0, and never turn it round.
            points = 0.1 * points + np.linalg.eigh(z.T @ z)[1][:, -dims:]
            mean = np.linalg.lstsq(points, z.mean(axis=0))[0]
        mean, points = identify(mean, points)
        self.state: list[Any] = [rng, patterns, prior, points, mean, z]
        self.sweeps: Any = _gibbs.sweeps if sampler == "gibbs" else _collapsed.sweeps
        if sampler == "gibbs":
            self.state.append(mean + (z - points @ mean) @ np.linalg.pinv(points).T)
        else:
            self.state.append(self.carrying)

    def advance(self, start: int, stop: int) -> None:
        rows = [
            a[start:stop] if start >= 0 else np.empty((stop - start, *a.shape[1:]))
            for a in self.out
        ]
        self.sweeps(*self.state, self.thin, *rows)

    def tune(self, steps: int) -> None:
        """Try `carry` more often the further it goes. A Gibbs step's square is about 1 / judges."""
        tries, squares = self.carrying
        gain = self.judges * squares / (tries * steps * self.thin)
        self.carrying[:] = np.clip(round(10 * gain), 1, 16), 0


def checked_dims(dims: Any, items: int) -> int:
    if (dims := whole("dims", dims, 1)) >= items - 1:
        cure = f"Use at most {items - 2}." if items > 2 else "The model needs at least 3 items."
        raise DataError(
            f"dims is {dims}, but {items} centred points span only {items - 1} dimensions. With that "
            f"many, the points can absorb the noise, and their scale is not identified. {cure}"
        )
    return dims


def _checked_prior(items: int, dims: int, variance: Any, mean_variance: Any, centre: Any) -> Prior:
    mean, points = np.zeros(dims), np.zeros((items, dims))
    if centre is not None:
        mean, points, _ = checked_parameters(*centre)
        if points.shape != (items, dims):
            raise ValueError(
                f"prior_mean's points must have shape {(items, dims)}, not {points.shape}."
            )
        if points[1:][~free_coordinates(items, dims)[1:]].any() or not np.allclose(
            points.sum(axis=0), 0
        ):
            raise ValueError("prior_mean must meet the constraints. Pass it through identify().")
    variance = positive("prior_variance", variance)
    other = variance if mean_variance is None else positive("mean_variance", mean_variance)
    return Prior(points, mean, variance, other)


def sample(
    data: Rankings, prior: Prior, sampler: str, thin: int, plan: Plan, progress: bool | None
) -> WanderingFit:
    import xarray as xr

    patterns, (items, dims) = telling(patterns_of(data)[0]), prior.points.shape
    if patterns.counts.sum() * items > _MOST_UTILITIES:
        raise DataError(
            f"{data.n_raters:,} judges of {items} items are too many; the most is "
            f"{_MOST_UTILITIES // items:,}. Fit a random sample of them."
        )
    points, means = plan.storage(items, dims), plan.storage(dims)
    chains = [
        WanderingChain(patterns, prior, sampler, thin, rng, (points[c], means[c]))
        for c, rng in enumerate(plan.generators())
    ]
    run(chains, plan, progress)
    posterior = xr.Dataset(
        {
            "mean_vector": (("chain", "draw", "dimension"), means),
            "points": (("chain", "draw", "item", "dimension"), points),
            "expected_utility": (("chain", "draw", "item"), (points * means[:, :, None]).sum(-1)),
        },
        plan.coordinates() | {"item": data.items, "dimension": np.arange(1, dims + 1)},
    )
    return WanderingFit(posterior, plan, data=data, sampler=sampler, thin=thin, _prior=prior)


def fit(
    data: Rankings,
    dims: int = 2,
    prior_variance: float = 4.0,
    sampler: str = "collapsed",
    *,
    mean_variance: float | None = None,
    prior_mean: tuple[Any, Any] | None = None,
    draws: int = 1000,
    warmup: int = 200,
    thin: int = 5,
    chains: int = 4,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> WanderingFit:
    """Sample the posterior of the items' points and the judges' mean vector.

    Parameters
    ----------
    data : Rankings
        Tied items are taken to have an order that the judge did not report.
    dims : int
        The dimensions of the map, at most the number of items less 2.
    prior_variance : float
        Of each free coordinate of the points and of the mean vector. The paper uses 1000.
    sampler : {"collapsed", "gibbs"}
        ``"gibbs"`` is the paper's. Both have the same posterior.
    mean_variance : float, optional
        A separate prior variance for the mean vector.
    prior_mean : (mean vector, points), optional
        The prior's centre, as `identify` returns it. The default is zero.
    draws, warmup, thin, chains : int
        Each chain discards ``warmup`` steps and keeps ``draws``. A step is ``thin`` sweeps.
    seed : int or Generator, optional
        One seed gives one result, however many threads run it.
    progress : bool, optional
        Whether to show a bar. By default, only to someone who is watching.

    Examples
    --------
    >>> from ranklib.wandering import simulate
    >>> data = simulate([1.0], [[-1], [1], [0], [0.5]], judges=200, seed=1)
    >>> fit(data, dims=1, seed=1).utilities().index.tolist()
    ['B', 'D', 'C', 'A']
    """
    require_rankings(data)
    one_of("sampler", sampler, ["collapsed", "gibbs"])
    items = len(data.items)
    prior = _checked_prior(
        items, checked_dims(dims, items), prior_variance, mean_variance, prior_mean
    )
    plan = Plan.checked(draws, warmup, chains, seed)
    result = sample(data, prior, sampler, whole("thin", thin, 1), plan, progress)
    result._warn_if_doubtful()
    return result
