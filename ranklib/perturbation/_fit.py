"""Fitting the model by MCMC."""

import math
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ranklib._core.arguments import one_of
from ranklib._core.errors import ConvergenceWarning, warn
from ranklib.mcmc._chains import Plan, longer_runs
from ranklib.mcmc._result import first_converged
from ranklib.perturbation import _prior
from ranklib.perturbation._empirical_bayes import PrecisionEstimate
from ranklib.perturbation._gibbs import chain as gibbs
from ranklib.perturbation._gibbs.cayley_table import MOST_ITEMS
from ranklib.perturbation._gibbs.chain import DRAWS, SAMPLERS
from ranklib.perturbation._gibbs.counts import CountTable
from ranklib.perturbation._polya_urn import chain as polya_urn
from ranklib.perturbation._polya_urn.data import Ballots, described
from ranklib.perturbation._polya_urn.urn import Prior, make_prior
from ranklib.perturbation._results.collapsed import CollapsedFit, collapsed_fit
from ranklib.perturbation._results.gibbs import PerturbationFit, gibbs_fit
from ranklib.rankings import Rankings, answered


def fit(
    data: Rankings,
    by: str | Sequence[str] | None = None,
    precision: float | None = None,
    errors: str = "positions",
    sampler: str = "tempered",
    *,
    distance: str = "cayley",
    mass: float | str | None = None,
    concentration: ArrayLike | None = None,
    prior: Any = None,
    start: Sequence[Any] | None = None,
    draws: int | None = None,
    warmup: int = 500,
    chains: int = 4,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> PerturbationFit | CollapsedFit:
    """Sample the posterior of the groups' central rankings and of the errors' probabilities.

    The result is a `PerturbationFit`. With over 7 items, or with ``distance`` or ``mass``, it is a
    `CollapsedFit`, and ``sampler``, ``concentration``, ``prior`` and ``start`` do not apply.

    Parameters
    ----------
    data : Rankings
        Of at most 100 items. A tie or an unranked item stands for every order that it allows.
    by : str or list of str, optional
        Covariates. Each combination of their values is a group with its own central ranking.
    precision : float, optional
        λ of the prior, from 0 to 20. By default `estimate_precision` finds it.
    errors : {"positions", "items"}
        What an error permutes: it swaps first and second place, say, or tea and coffee.
    sampler : {"tempered", "orbit", "sandwich", "local", "gibbs"}
        Only the default can realign one group against another. The rest are for study, or for
        speed when the groups are alike.
    distance : {"cayley", "kendall"}
        The prior expects an error of size d with a chance in proportion to exp(−λ d).
    mass : float or "estimate", optional
        How many raters that expectation is worth; it may be ``math.inf``. By default it is the
        paper's, which is tied to λ and never below the number of rankings.
    concentration : array, optional
        The Dirichlet's parameters in lexicographic order, in place of ``precision``.
    prior : mapping, DataFrame or array, optional
        A weight for every central ranking: one set for all groups, or a row a group, laid out
        as `PerturbationFit.central` is. The default is uniform.
    start : list, optional
        For each chain, a list with an ordering for each group. By default chains start apart.
    draws, warmup, chains : int
        Each chain keeps ``draws`` steps, after ``warmup`` steps that it discards. By default
        it keeps 2,000, or 1,000 if many items make a step costly, and the default sampler then
        goes on until the diagnostics pass.
    seed : int or Generator, optional
        One seed gives one result, however many threads run it.
    progress : bool, optional
        Whether to show a bar. By default, only to someone who is watching.

    Examples
    --------
    >>> from ranklib.perturbation import from_table, prefers
    >>> result = fit(from_table([[40, 10], [14, 36]]), "group", concentration=[2, 1], seed=1)
    >>> round(result.probability(prefers("a", "b"), where={"group": 1}).value, 1)
    0.8
    """
    one_of("sampler", sampler, SAMPLERS)
    data = answered(data)
    plan = Plan.checked(DRAWS if draws is None else draws, warmup, chains, seed)
    special = {"concentration": concentration, "prior": prior, "start": start}
    special["sampler"] = None if sampler == "tempered" else sampler
    named, p = [name for name, value in special.items() if value is not None], len(data.items)
    extended = p > MOST_ITEMS or distance != "cayley" or mass is not None
    if extended and named:
        raise ValueError(
            f"{named[0]} is for the paper's prior on at most {MOST_ITEMS} items. Leave it out."
        )
    fits: Iterator[PerturbationFit | CollapsedFit]
    if extended or not named and _mostly_short(data, errors):
        _check_prior(mass, distance, errors)
        ballots = Ballots(data, by, errors, distance == "kendall" and mass == math.inf)
        fits = _urn_fits(
            ballots, plan, precision, mass, distance, extended, draws is None, progress
        )
    else:
        table, extend = CountTable(data, by, errors), draws is None and sampler == "tempered"
        fits = _gibbs_fits(
            table, plan, precision, sampler, concentration, prior, start, extend, progress
        )
    result = first_converged(fits)
    if result.precision_estimate and result.precision_estimate.on_boundary:
        warn(result.precision_estimate.problems[0], UserWarning)  # a finding: the draws are sound
    return result


def _check_prior(mass: Any, distance: str, errors: str) -> None:
    one_of("distance", distance, ["cayley", "kendall"])
    if distance == "kendall" and errors == "items":
        raise ValueError(
            'distance="kendall" needs errors="positions": items, unlike places, have no neighbours.'
        )
    number = isinstance(mass, numbers.Real) and not isinstance(mass, bool) and float(mass) > 0
    if not (number or mass is None or isinstance(mass, str) and mass == "estimate"):
        raise ValueError(f'mass must be positive, math.inf, "estimate" or None, not {mass!r}.')


def _mostly_short(data: Rankings, errors: str) -> bool:
    """Short ballots mix slowly if they are filled in, and the Pólya urn need not fill them."""
    if len(data.items) < 5 or errors != "positions":
        return False
    _, length, latent = described(data.filled(), errors)
    few_latent = data.counts[latent].sum() <= data.n_raters / 10
    return bool(few_latent and (length < len(data.items)).any())


def mallows(
    data: Rankings, by: str | Sequence[str] | None = None, distance: str = "kendall", **options: Any
) -> CollapsedFit:
    """Mallows's model, which is `fit` with infinite mass. Other options are those of `fit`.

    >>> data = rl.Rankings.from_orderings(["a > b > c"] * 9 + ["b > a > c", "a > c > b"])
    >>> mallows(data, seed=1).central().columns[0]
    'a > b > c'
    """
    return cast(CollapsedFit, fit(data, by, distance=distance, mass=math.inf, **options))


def _gibbs_fits(
    table: CountTable,
    plan: Plan,
    precision: float | None,
    sampler: str,
    concentration: ArrayLike | None,
    prior: Any,
    start: Sequence[Any] | None,
    extend: bool,
    progress: bool | None,
) -> Iterator[PerturbationFit]:
    log_prior = _prior.log_central_prior(table, prior)
    starts = _starts(table, start, log_prior, plan.chains)
    estimate = None
    if precision is None and concentration is None:
        brief = replace(plan, draws=min(max(plan.draws // 2, 100), 5000, 4_000_000 // table.size))
        estimate = gibbs.estimate(table, log_prior, sampler, brief, progress)
        precision = estimate.value
    a = _prior.chosen_concentration(len(table.data.items), precision, concentration)

    model = gibbs.build_model(table, a, log_prior)
    chains = [
        gibbs.GibbsChain(table, model, sampler, rng, plan.draws, first)
        for rng, first in zip(plan.generators(), starts, strict=True)
    ]
    shapes = [(table.size, float), (len(table.groups), np.int16), (0, np.int64)]
    for done, draws in longer_runs(chains, plan, shapes, extend, progress):
        yield gibbs_fit(table, chains, done, draws, precision, estimate)
        for chain in chains:  # the diagnostics failed, so a resting ladder wakes
            chain.watch.stride[0] = 1


def _urn_fits(
    ballots: Ballots,
    plan: Plan,
    precision: float | None,
    mass: float | str | None,
    distance: str,
    extended: bool,
    extend: bool,
    progress: bool | None,
) -> Iterator[CollapsedFit | PerturbationFit]:
    """Ever longer fits. If the model is not ``extended``, they hold theta as the paper's do."""
    p, beta = len(ballots.data.items), polya_urn.first_ladder(ballots)

    def prior_at(precision: float, log_mass: float, raters: int = 0) -> Prior:
        tied = None if mass is None else log_mass
        return make_prior(p, precision, tied, distance, ballots.errors, raters)

    def sized(temperatures: int) -> Plan:
        costly = polya_urn.work_of(ballots) * temperatures > 5000
        return replace(plan, draws=1000) if extend and costly else plan

    free, record = np.array([precision is None, mass == "estimate"]), None
    log_mass = math.inf if mass is None or free[1] else math.log(float(mass))
    at = np.array([0.5 if precision is None else _prior.checked_precision(precision), log_mass])
    if free.any():
        at, record = polya_urn.estimate(ballots, prior_at, at, free, sized(len(beta)), progress)
    doubts = record._doubts if record else []
    record = record if free[0] else None
    prior = prior_at(at[0], at[1], ballots.data.n_raters)
    if polya_urn.can_jump(ballots, prior):  # which does the ladder's work, in far less time
        beta = np.ones(1)
    plan = sized(len(beta))
    kind = polya_urn.UrnChain if extended else polya_urn.ThetaChain
    chains = [kind(ballots, prior, beta, rng, plan.warmup) for rng in plan.generators()]
    for done, draws in polya_urn.runs(chains, plan, extend, progress):
        if extended:
            yield collapsed_fit(chains, done, draws, record, doubts)
        else:
            table = CountTable(ballots.data, ballots.by, ballots.errors)
            yield gibbs_fit(table, chains, done, draws, prior.precision, record)


def _starts(table: CountTable, start: Any, log_prior: np.ndarray, chains: int) -> list[Any]:
    if start is None:
        return [None] * chains
    groups = len(table.groups)
    if len(start) != chains or any(isinstance(s, str) or len(s) != groups for s in start):
        raise ValueError(
            f"start must hold {chains} lists, one a chain, of {groups} orderings each."
        )
    index = table.public[np.array([[table.index_of(ordering) for ordering in s] for s in start])]
    if np.isneginf(log_prior[np.arange(groups), index]).any():
        raise ValueError("start holds a ranking to which the prior gives no weight.")
    return list(index)


def estimate_precision(
    data: Rankings,
    by: str | Sequence[str] | None = None,
    errors: str = "positions",
    sampler: str = "tempered",
    *,
    method: str = "collapsed",
    start: float | None = None,
    prior: Any = None,
    draws: int = 1000,
    warmup: int = 500,
    chains: int = 4,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> PrecisionEstimate:
    """The precision λ that maximises the marginal likelihood, by Monte Carlo EM.

    ``method="paper"`` is section 3.4's algorithm, with theta among the missing data. The default
    integrates theta out, so that less is missing and EM needs fewer steps, and it ends by
    reweighting one long run. ``start`` is the first value; by default a coarse scan picks it.
    ``draws`` is the length of the long run, and earlier ones are a twentieth of it. The other
    arguments are as in `fit`.
    """
    one_of("sampler", sampler, SAMPLERS)
    one_of("method", method, ["collapsed", "paper"])
    table, plan = CountTable(answered(data), by, errors), Plan.checked(draws, warmup, chains, seed)
    log_prior = _prior.log_central_prior(table, prior)
    estimate = gibbs.estimate(table, log_prior, sampler, plan, progress, method == "paper", start)
    if estimate.problems:
        warn(estimate.problems[0], UserWarning if estimate.on_boundary else ConvergenceWarning)
    return estimate
