"""Fitting the model by MCMC."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ranklib._core.arguments import one_of
from ranklib._core.errors import ConvergenceWarning, warn
from ranklib._core.groups import group_names
from ranklib.mcmc._chains import Plan, run
from ranklib.perturbation._chain import SAMPLERS, PerturbationChain, build_model
from ranklib.perturbation._precision import PrecisionEstimate, monte_carlo_em
from ranklib.perturbation._prior import chosen_concentration, log_central_prior
from ranklib.perturbation._result import PerturbationFit
from ranklib.perturbation._tally import Table
from ranklib.rankings import Rankings


def fit(
    data: Rankings,
    by: str | Sequence[str] | None = None,
    precision: float | None = None,
    errors: str = "positions",
    sampler: str = "tempered",
    *,
    concentration: ArrayLike | None = None,
    prior: Any = None,
    start: Sequence[Any] | None = None,
    draws: int = 2000,
    warmup: int = 500,
    chains: int = 4,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> PerturbationFit:
    """Sample the posterior of the groups' central rankings and of the errors' probabilities.

    Parameters
    ----------
    data : Rankings
        Of at most 7 items. A tie or an unranked item stands for every order that it allows.
    by : str or list of str, optional
        Covariates. Each combination of their values is a group with its own central ranking.
    precision : float, optional
        λ of the Cayley prior, from 0 to 20. By default `estimate_precision` finds it.
    errors : {"positions", "items"}
        What an error permutes: it swaps first and second place, say, or tea and coffee.
    sampler : {"tempered", "orbit", "sandwich", "local", "gibbs"}
        Only the default can realign one group against another. The rest are for study, or for
        speed when the groups are alike.
    concentration : array, optional
        The Dirichlet's parameters in lexicographic order, in place of ``precision``.
    prior : mapping, DataFrame or array, optional
        A weight for every central ranking: one set for all groups, or a row a group, laid out
        as `PerturbationFit.central` is. The default is uniform.
    start : list, optional
        For each chain, a list with an ordering for each group. By default chains start apart.
    draws, warmup, chains : int
        Each chain keeps ``draws`` steps, after ``warmup`` steps that it discards.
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
    import xarray as xr

    one_of("sampler", sampler, SAMPLERS)
    table, plan = Table(data, by, errors), Plan.checked(draws, warmup, chains, seed)
    log_prior = log_central_prior(table, prior)
    starts = _starts(table, start, log_prior, plan.chains)
    theta, central = plan.storage(table.size), plan.storage(len(table.groups), dtype=np.int16)
    estimate = None
    if precision is None and concentration is None:
        brief = replace(plan, draws=min(max(plan.draws // 2, 100), 5000, 4_000_000 // table.size))
        estimate = monte_carlo_em(table, log_prior, sampler, brief, progress)
        precision = estimate.value
    a = chosen_concentration(len(data.items), precision, concentration)

    model = build_model(table, a, log_prior)
    running = [
        PerturbationChain(table, model, sampler, rng, first)
        for rng, first in zip(plan.generators(), starts, strict=True)
    ]
    for c, chain in enumerate(running):
        chain.record(theta[c], central[c])
    run(running, plan, progress)

    ladders = [chain.ladder for chain in running]
    swaps = np.array([ladder.swaps[0] / ladder.swaps[1] for ladder in ladders])
    moved, trips = np.array([ladder.tally for ladder in ladders]).T
    if errors == "items":
        central = table.public.astype(np.int16)[central]
    posterior = xr.Dataset(
        {
            "theta": (("chain", "draw", "error"), theta),
            "central": (("chain", "draw", "group"), central),
        },
        plan.coordinates()
        | {"error": table.algebra.error_names(), "group": group_names(table.groups)},
    )
    result = PerturbationFit(
        posterior,
        plan,
        data=data,
        by=table.by,
        errors=errors,
        sampler=sampler,
        precision=None if precision is None else float(precision),
        precision_estimate=estimate,
        concentration=a,
        acceptance=None if sampler == "gibbs" else float(moved.mean() / plan.draws),
        temperatures=np.array([1 / ladder.beta for ladder in ladders]),
        swap_rates=swaps,
        round_trips=trips,
        _log_prior=log_prior,
    )
    if estimate is not None and estimate.on_boundary:
        warn(estimate.problems[0], UserWarning)  # a finding: the draws themselves are sound
    result._warn_if_doubtful()
    return result


def _starts(table: Table, start: Any, log_prior: np.ndarray, chains: int) -> list[Any]:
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
    table, plan = Table(data, by, errors), Plan.checked(draws, warmup, chains, seed)
    log_prior = log_central_prior(table, prior)
    estimate = monte_carlo_em(table, log_prior, sampler, plan, progress, method == "paper", start)
    if estimate.problems:
        warn(estimate.problems[0], UserWarning if estimate.on_boundary else ConvergenceWarning)
    return estimate
