"""Fitting the model by MCMC."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ranklib._core.arguments import one_of, positive, whole
from ranklib._core.errors import DataError
from ranklib.mcmc._chains import Chain, Plan, longer_runs
from ranklib.mcmc._result import dataset, first_converged
from ranklib.rankings import Rankings, answered
from ranklib.wandering import _collapsed, _gibbs
from ranklib.wandering._covariates import Covariates
from ranklib.wandering._patterns import Judges, first_guess, informative, judges_of, patterns_of
from ranklib.wandering._prior import Prior, constrain, free_coordinates
from ranklib.wandering._result import WanderingFit
from ranklib.wandering._rotation import checked_parameters

_MOST_UTILITIES = 25_000_000  # judges times items; each chain holds them all


class WanderingChain(Chain):
    def __init__(
        self, judges: Judges, prior: Prior, sampler: str, thin: int, rng: np.random.Generator
    ) -> None:
        (items, dims), z = prior.points.shape, first_guess(judges)
        self.thin, self.judges, self.translations = thin, len(z), np.array([3.0, 0.0])
        points, first = rng.standard_normal((items, dims)), rng.standard_normal(dims)
        if sampler == "gibbs":
            # From a random start it can wedge a dimension against mu > 0, and never turn it round.
            points = 0.1 * points + np.linalg.eigh(z.T @ z)[1][:, -dims:]
            first = np.linalg.lstsq(points, z.mean(axis=0))[0]
        mean = np.zeros((judges.design.shape[1], dims))
        mean[0], points = first, points - points.mean(axis=0)
        anchored = bool(prior.points.any() or prior.mean_vector.any())
        if sampler == "gibbs" or anchored:  # the paper's draws need the constraints
            constrain(points, mean)
        self.state: list[Any] = [rng, judges, prior, points, mean, z]
        self.sweeps: Any = _gibbs.sweeps if sampler == "gibbs" else _collapsed.sweeps
        if sampler == "gibbs":
            self.state += [anchored]
        else:
            missing = prior.symmetric and judges.ranked.min() < items
            seen = np.ascontiguousarray(judges.ranked > np.argsort(judges.order).T)
            self.state += [self.translations, seen if missing else seen[:0], anchored]

    def advance(self, start: int, stop: int) -> None:
        self.sweeps(*self.state, self.thin, *self.rows(start, stop))

    def tune(self, steps: int) -> None:
        """Try `translate` more often the further it goes. A Gibbs step's square is about 1 / judges."""
        tries, squares = self.translations
        gain = self.judges * squares / (tries * steps * self.thin)
        self.translations[:] = np.clip(10 * gain, 0.25, 4), 0


def checked_dims(dims: Any, items: int) -> int:
    if (dims := whole("dims", dims, 1)) >= items - 1:
        cure = f"Use at most {items - 2}." if items > 2 else "The model needs at least 3 items."
        raise DataError(
            f"dims is {dims}, but {items} centred points span only {items - 1} dimensions. With that "
            f"many, the points can absorb the noise, and their scale is not identified. {cure}"
        )
    return dims


def _checked_prior(
    items: int, dims: int, variance: Any, mean_variance: Any, centre: Any, scale: Any
) -> Prior:
    symmetric = variance is None and centre is None
    if scale is not None and not symmetric:
        raise ValueError(
            "scale is for the default prior. Leave it out with prior_variance or prior_mean."
        )
    mean, points = np.zeros(dims), np.zeros((items, dims))
    if centre is not None:
        mean, points, _ = checked_parameters(*centre)
        if points.shape != (items, dims):
            raise ValueError(
                f"prior_mean's points must have shape {(items, dims)}, not {points.shape}."
            )
        zeros = points[1:][~free_coordinates(items, dims)[1:]]
        if zeros.any() or not np.allclose(points.sum(axis=0), 0):
            raise ValueError("prior_mean must meet the constraints. Pass it through identify().")
    if variance is None:
        variance = positive("scale", 2 if scale is None else scale) ** 2
    variance = positive("prior_variance", variance)
    other = variance if mean_variance is None else positive("mean_variance", mean_variance)
    return Prior(points, mean, variance, other, symmetric)


def sample(
    data: Rankings,
    terms: Covariates,
    prior: Prior,
    sampler: str,
    thin: int,
    plan: Plan,
    progress: bool | None,
    extend: bool = False,
) -> Iterator[WanderingFit]:
    patterns = informative(patterns_of(data, terms.design(data))[0])
    items, dims = prior.points.shape
    if patterns.counts.sum() * items > _MOST_UTILITIES:
        raise DataError(
            f"{patterns.counts.sum():,} judges of {items} items are too many; the most is "
            f"{_MOST_UTILITIES // items:,}. Fit a random sample of them."
        )
    judges = judges_of(patterns, patterns.counts)
    chains = [WanderingChain(judges, prior, sampler, thin, rng) for rng in plan.generators()]
    shapes = [(items, dims, float), (1 + len(terms.names), dims, float)]
    for done, (points, means) in longer_runs(chains, plan, shapes, extend, progress):
        labels: dict[str, Any] = {"item": data.items, "dimension": np.arange(1, dims + 1)}
        variables: dict[str, tuple] = {
            "mean_vector": ("dimension", means[:, :, 0]),
            "points": ("item", "dimension", points),
            "expected_utility": ("item", (points * means[:, :, :1]).sum(-1)),
        }
        if terms.names:
            effects, labels["term"] = terms.to_given @ means[:, :, 1:], terms.names
            variables["vector_effect"] = "term", "dimension", effects
            variables["utility_effect"] = "term", "item", effects @ points.swapaxes(2, 3)
        yield WanderingFit(dataset(variables, **labels), done, data, sampler, thin, prior, terms)


def fit(
    data: Rankings,
    dims: int = 2,
    prior_variance: float | None = None,
    sampler: str = "collapsed",
    *,
    covariates: str | Sequence[str] | None = None,
    scale: float | None = None,
    mean_variance: float | None = None,
    prior_mean: tuple[Any, Any] | None = None,
    draws: int | None = None,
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
    prior_variance : float, optional
        Selects the paper's prior, which depends on the items' order, with this variance for each
        free coordinate. The paper uses 1000. The default prior treats all items alike.
    sampler : {"collapsed", "gibbs"}
        ``"gibbs"`` is the paper's. Both have the same posterior.
    covariates : str or list of str, optional
        A formula, such as ``"age + region"``, whose terms move a judge's mean vector.
    scale : float, optional
        In the default prior, the standard deviation of each coordinate; by default 2.
    mean_variance : float, optional
        A separate prior variance for the mean vector.
    prior_mean : (mean vector, points), optional
        Selects the paper's prior, with this centre, as `identify` returns it.
    draws, warmup, thin, chains : int
        Each chain discards ``warmup`` steps and keeps ``draws``. A step is ``thin`` sweeps.
        By default it keeps 1,000, and goes on to at most 8,000 if the diagnostics have not passed.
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
    answered(data)  # for its checks: the fit keeps every row, so that row numbers stay the caller's
    one_of("sampler", sampler, ["collapsed", "gibbs"])
    items, dims = len(data.items), checked_dims(dims, len(data.items))
    prior = _checked_prior(items, dims, prior_variance, mean_variance, prior_mean, scale)
    plan = Plan.checked(1000 if draws is None else draws, warmup, chains, seed)
    model = Covariates(covariates, data), prior, sampler, whole("thin", thin, 1)
    extend = draws is None and sampler != "gibbs"
    return first_converged(sample(data, *model, plan, progress, extend))
