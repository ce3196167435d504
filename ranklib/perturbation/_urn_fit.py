"""Fitting with the sampler that needs no table of all rankings."""

import numbers
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ranklib._core.arguments import one_of
from ranklib._core.groups import group_names
from ranklib.mcmc._chains import Plan
from ranklib.mcmc._result import dataset
from ranklib.perturbation._ballots import Ballots
from ranklib.perturbation._precision import PrecisionEstimate
from ranklib.perturbation._prior import checked_precision, concentration, log_central_prior
from ranklib.perturbation._result import PerturbationFit, assembled
from ranklib.perturbation._tally import Table
from ranklib.perturbation._urn import excess, tabled
from ranklib.perturbation._urn_chain import (
    ThetaChain,
    UrnChain,
    can_leap,
    first_ladder,
    runs,
    work_of,
)
from ranklib.perturbation._urn_estimate import Wanted, estimate
from ranklib.perturbation._urn_result import CollapsedFit


def checked(precision: Any, mass: Any, distance: str, errors: str) -> Wanted:
    one_of("distance", distance, ["cayley", "kendall"])
    if distance == "kendall" and errors == "items":
        raise ValueError(
            'distance="kendall" needs errors="positions": items, unlike places, have no neighbours.'
        )
    number = isinstance(mass, numbers.Real) and not isinstance(mass, bool) and float(mass) > 0
    if not (number or mass is None or isinstance(mass, str) and mass == "estimate"):
        raise ValueError(f'mass must be positive, math.inf, "estimate" or None, not {mass!r}.')
    return Wanted(None if precision is None else checked_precision(precision), mass, distance)


def sample(
    ballots: Ballots,
    wanted: Wanted,
    with_theta: bool,
    plan: Plan,
    extend: bool,
    progress: bool | None,
) -> Iterator[CollapsedFit | PerturbationFit]:
    """Ever longer fits. ``with_theta`` is for the paper's model on short ballots of few items."""
    beta = first_ladder(ballots)

    def sized(rungs: int) -> Plan:
        costly = work_of(ballots) * rungs > 5000
        return replace(plan, draws=1000) if extend and costly else plan

    law, record, doubts = estimate(ballots, wanted, beta, sized(len(beta)), progress)
    if can_leap(ballots, law):  # which does the ladder's work, in far less time
        beta = np.ones(1)
    plan = sized(len(beta))
    law = tabled(law, ballots.data.n_raters)
    kind = ThetaChain if with_theta else UrnChain
    chains = [kind(ballots, law, beta, rng, plan.warmup) for rng in plan.generators()]
    if not with_theta:
        for done, draws in runs(chains, plan, extend, progress):
            yield _collapsed(chains, done, draws, record, doubts)
        return
    table = Table(ballots.data, ballots.by, ballots.errors)
    for done, (theta, central) in runs(chains, plan, extend, progress):
        yield assembled(
            table,
            done,
            theta,
            central,
            [chain.ladder for chain in chains],
            sampler="tempered",
            precision=law.precision,
            precision_estimate=record,
            concentration=concentration(len(table.data.items), law.precision),
            acceptance=float((np.diff(central, axis=1) != 0).all(axis=2).mean()),
            _log_prior=log_central_prior(table, None),
        )


def _collapsed(
    chains: Sequence[UrnChain],
    plan: Plan,
    draws: list[np.ndarray],
    record: PrecisionEstimate | None,
    doubts: list[str],
) -> CollapsedFit:
    ballots, law, (place, height) = chains[0].ballots, chains[0].law, draws
    below = excess(law.log_mass, 0, int(ballots.rows.raters.sum()))
    variables = {"place": ("group", "item", place + 1), "log_likelihood": (height - below,)}
    posterior = dataset(variables, group=group_names(ballots.groups), item=ballots.data.items)
    ladders = [chain.ladder for chain in chains if len(chain.ladder.beta) > 1]
    return CollapsedFit(
        posterior,
        plan,
        data=ballots.data,
        by=ballots.by,
        errors=ballots.errors,
        distance="kendall" if law.kendall else "cayley",
        precision=law.precision,
        precision_estimate=record,
        round_trips=np.array([ladder.trips[0] for ladder in ladders], int),
        _log_mass=law.log_mass,
        _doubts=doubts,
        _kept=np.array(list(chains[0].states)),
        _hidden=np.array([list(chain.states.values()) for chain in chains]),
    )
