"""Fitting with the sampler that needs no table of all rankings."""

import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from ranklib._core.arguments import one_of
from ranklib._core.errors import warn
from ranklib._core.groups import group_names
from ranklib.mcmc._chains import Plan
from ranklib.perturbation._algebra import algebra
from ranklib.perturbation._ballots import Ballots
from ranklib.perturbation._prior import checked_precision, concentration
from ranklib.perturbation._result import PerturbationFit
from ranklib.perturbation._urn import excess
from ranklib.perturbation._urn_chain import ThetaChain, UrnChain, runs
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
    ballots: Ballots, wanted: Wanted, plan: Plan, extend: bool, progress: bool | None
) -> Iterator[CollapsedFit]:
    import xarray as xr

    law, record, doubts = estimate(ballots, wanted, plan, progress)
    if record and record.on_boundary:
        warn(record.problems[0], UserWarning)
    chains = [UrnChain(ballots, law, rng, plan.warmup) for rng in plan.generators()]
    data, below = ballots.data, excess(law.log_mass, 0, int(ballots.rows.raters.sum()))
    shapes = [(len(ballots.groups), len(data.items), np.int8), (float,)]
    for done, (place, height) in runs(chains, plan, shapes, extend, progress):
        posterior = xr.Dataset(
            {
                "place": (("chain", "draw", "group", "item"), place + 1),
                "log_likelihood": (("chain", "draw"), height - below),
            },
            done.coordinates() | {"group": group_names(ballots.groups), "item": data.items},
        )
        yield CollapsedFit(
            posterior,
            done,
            data=data,
            by=ballots.by,
            errors=ballots.errors,
            distance=wanted.distance,
            precision=law.precision,
            precision_estimate=record,
            round_trips=np.array([chain.trips for chain in chains if len(chain.beta) > 1], int),
            _log_mass=law.log_mass,
            _doubts=doubts,
            _kept=np.array(list(chains[0].states)),
            _hidden=np.array([list(chain.states.values()) for chain in chains]),
        )


def sample_with_theta(
    ballots: Ballots, wanted: Wanted, plan: Plan, extend: bool, progress: bool | None
) -> Iterator[PerturbationFit]:
    """The paper's model on short ballots, where filling in each one would mix slowly."""
    import xarray as xr

    law, record, _ = estimate(ballots, wanted, plan, progress)
    if record and record.on_boundary:
        warn(record.problems[0], UserWarning)
    chains = [ThetaChain(ballots, law, rng, plan.warmup) for rng in plan.generators()]
    p, groups = len(ballots.data.items), len(ballots.groups)
    size = math.factorial(p)
    shapes = [(groups, np.int16), (size, float)]
    for done, (central, theta) in runs(chains, plan, shapes, extend, progress):
        posterior = xr.Dataset(
            {
                "theta": (("chain", "draw", "error"), theta),
                "central": (("chain", "draw", "group"), central),
            },
            done.coordinates()
            | {"error": algebra(p).error_names(), "group": group_names(ballots.groups)},
        )
        yield PerturbationFit(
            posterior,
            done,
            data=ballots.data,
            by=ballots.by,
            errors=ballots.errors,
            sampler="tempered",
            precision=law.precision,
            precision_estimate=record,
            concentration=concentration(p, law.precision),
            acceptance=float((np.diff(central, axis=1) != 0).all(axis=2).mean()),
            temperatures=np.array([1 / chain.beta for chain in chains]),
            swap_rates=np.array([np.divide(*chain.swaps) for chain in chains]),
            round_trips=np.array([chain.trips for chain in chains]),
            _log_prior=np.full((groups, size), -math.log(size)),
        )
