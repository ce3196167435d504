"""Fitting the model by MCMC."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ranklib._core.arguments import one_of, positive, whole
from ranklib._core.errors import DataError, listing, warn
from ranklib._core.groups import group_names
from ranklib.joint._chain import UPDATES, JointChain, Sampler, plan_factor
from ranklib.joint._data import Schema, checked_table, refuse_ties
from ranklib.joint._design import Design
from ranklib.joint._result import JointFit
from ranklib.joint._state import MOVES, Priors
from ranklib.mcmc._chains import Plan, longer_runs
from ranklib.mcmc._result import dataset, first_converged
from ranklib.rankings import Rankings


def by_component(name: str, values: Any, components: list[str]) -> np.ndarray:
    """One number for all components, a list in their order, or a mapping from their names."""
    values = values.to_dict() if isinstance(values, pd.Series) else values
    if isinstance(values, Mapping) and sorted(values) == sorted(components):
        values = [values[component] for component in components]
    if isinstance(values, Mapping) or np.shape(values) not in [(), (len(components),)]:
        raise ValueError(f"{name} needs a number for each of {listing(components)}.")
    return np.broadcast_to(values, len(components)).astype(float)


def checked_priors(kappa: Any, cutpoint: Any, variance: Any, components: list[str]) -> Priors:
    if np.shape(kappa) != (2,) or np.shape(cutpoint) != (2,) or not math.isfinite(cutpoint[0]):
        raise ValueError("kappa_prior must be (shape, rate), and cutpoint_prior (location, scale).")
    shape, rate = (positive("Each number of kappa_prior", value) for value in kappa)
    alphas = by_component("variance_prior", variance, components)
    dirichlet = np.array([positive("variance_prior", alpha) for alpha in alphas])
    scale = positive("The cutpoints' scale", cutpoint[1])
    return Priors(shape, rate, float(cutpoint[0]), scale, dirichlet)


def sample(
    design: Design,
    priors: Priors,
    sampler: Sampler,
    plan: Plan,
    progress: bool | None,
    extend: bool = False,
) -> Iterator[JointFit]:
    layout = design.layout
    while (sparse := plan_factor(layout, UPDATES[sampler.update])) is None:
        if UPDATES[sampler.update] == "block":
            raise DataError(
                'These effects are too large and too crossed for a block. Use update="single".'
            )
        warn(
            "These effects are too large and too crossed to collapse, so they are drawn singly.",
            UserWarning,
        )
        sampler = sampler._replace(update=UPDATES.index("single"))
    levels = [
        f"{name}: {level}" for name, index in design.levels.items() for level in group_names(index)
    ]
    axes = {
        "variance_share": ("component", [*design.levels, "error"]),
        "effect": ("level", levels),
        "kappa": ("rank_assessment", design.ranked.tolist()),
        "cutpoint": ("trial_assessment", design.tried.tolist()),
    }
    ends = np.cumsum([len(labels) for _, labels in axes.values()])
    chains = [JointChain(rng, layout, priors, sparse, sampler) for rng in plan.generators()]
    for done, (draws,) in longer_runs(chains, plan, [(ends[-1], float)], extend, progress):
        parts = zip(axes.items(), np.split(draws, ends[:-1], axis=2), strict=True)
        variables = {name: (dim, values) for (name, (dim, _)), values in parts}
        posterior = dataset(variables, **dict(axes.values()))
        accepted, tried = np.sum([chain.tuning[1:] for chain in chains], axis=(0, 3))
        rates = {move: a / t for move, a, t in zip(MOVES, accepted, tried, strict=True) if t}
        acceptance = pd.Series(rates, name="acceptance")
        yield JointFit(posterior, done, acceptance, design, priors, sampler)


def fit(
    table: pd.DataFrame | Rankings,
    effects: str | Sequence[str] | None = None,
    kappa_prior: tuple[float, float] = (1, 5),
    cutpoint_prior: tuple[float, float] = (0, 1),
    variance_prior: Any = 1,
    *,
    columns: Mapping[str, str | None] | None = None,
    ties: bool = True,
    update: str = "collapsed",
    cutpoints: str = "cowles",
    tie_shift: bool = True,
    draws: int | None = None,
    warmup: int = 300,
    thin: int | None = None,
    chains: int = 4,
    seed: int | np.random.Generator | None = None,
    progress: bool | None = None,
) -> JointFit:
    """Sample the posterior of the variance shares, the effects, and each assessment's parameter.

    Parameters
    ----------
    table : DataFrame or Rankings
        A row for each subject and assessment, with the columns ``subject`` and ``assessment``, then
        ``rank`` (1 is best), or ``successes`` and ``trials``, and any grouping columns. Without
        ``trials``, each row is one trial. A cell may be absent or empty. Of `Rankings`, each item is a
        subject, each rater an assessment, and the covariates are grouping columns.
    effects : list of str, optional
        Columns, or interactions such as ``"species:domain"``. The default is the subject.
    kappa_prior : (shape, rate)
        Of the gamma prior on each ranking's tendency to tie.
    cutpoint_prior : (location, scale)
        Of the Cauchy prior on the level that a trial must pass.
    variance_prior : float, list or mapping
        The Dirichlet parameters of the shares: one for all, or one for each effect and ``"error"``.
    columns : mapping, optional
        Your names for the five standard columns, as in ``{"subject": "baker"}``. If a column
        called ``rank`` is no response, say ``{"rank": None}``. The fit's notes name those used.
    ties : bool
        False for rankings in which ties cannot occur. Kappa is then 0.
    update : {"collapsed", "block", "single"}
        ``"single"`` and ``"block"`` are the supplement's ways to draw effects. The default
        integrates them out to draw the shares, and adds moves for the ranks.
    cutpoints : {"cowles", "gibbs"}
        Whether a cutpoint is drawn with the trials' latent scores integrated out, or given them.
    tie_shift : bool
        Whether to move tied latent scores together.
    draws, warmup, thin, chains : int
        Each chain tunes itself for ``warmup`` steps and keeps ``draws``. A step is ``thin`` sweeps:
        by default 5, and up to 20 for small tables, whose sweeps are cheap. By default a chain
        keeps 1,000, and goes on to at most 8,000 if the diagnostics have not passed.
    seed : int or Generator, optional
        One seed gives one result, however many threads run it.
    progress : bool, optional
        Whether to show a bar. By default, only to someone who is watching.

    Examples
    --------
    >>> result = fit(rl.datasets.load("primates"), ["subject", "subject:paradigm"], seed=1)
    >>> result.summary()["mean"].idxmax()
    'subject'
    """
    one_of("update", update, UPDATES)
    one_of("cutpoints", cutpoints, ["cowles", "gibbs"])
    one_of("tie_shift", tie_shift, [True, False])
    one_of("ties", ties, [True, False])
    given, table = table, checked_table(table)
    design = Design(table, Schema(table, effects, columns))
    design.table_notes += table.attrs.get("reading", [])
    priors = checked_priors(kappa_prior, cutpoint_prior, variance_prior, [*design.levels, "error"])
    if not ties:
        refuse_ties(given, design.cells, design.schema)
        priors = priors._replace(shape=0.0)
    usual = int(np.clip(2500 // design.layout.trials.sum(), 5, 20))
    thin = usual if thin is None else whole("thin", thin, 1)
    sampler = Sampler(UPDATES.index(update), cutpoints == "cowles", bool(tie_shift), thin)
    plan = Plan.checked(1000 if draws is None else draws, warmup, chains, seed)
    for message in design.unidentified:
        warn(f"{message} The prior decides its share.", UserWarning)
    extend = draws is None and update == "collapsed"
    return first_converged(sample(design, priors, sampler, plan, progress, extend))
