"""Cutpoints and the scores of trials: steps 1 and 2 of the chapter "Ranks and trials on one scale"."""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel, leaf, span
from ranklib.joint._design import Layout
from ranklib.joint._effect_updates import refresh_means
from ranklib.joint._state import CUTPOINT, Priors, State, Tuning, metropolis
from ranklib.mcmc._normal import log_cdf
from ranklib.mcmc._random import accept, normal, uniform
from ranklib.mcmc._truncated import excess


@leaf
def log_cell(t: float, won: int, trials: int) -> float:
    """The log probability of a sequence of trials, whose mean is t errors above the cutpoint."""
    passed = won * log_cdf(t) if won else 0.0
    return passed + ((trials - won) * log_cdf(-t) if won < trials else 0.0)


@leaf
def cowles(
    rng: Generator,
    layout: Layout,
    priors: Priors,
    state: State,
    tuning: Tuning,
    from_prior: bool,
    walks: bool,
) -> None:
    """Step 1 (equation 3), by Cowles's update.

    With ``from_prior``, a cutpoint that the data bound on one side only is proposed from its prior,
    since a random walk cannot explore a Cauchy tail. Without ``walks``, the others stay as they are.
    """
    sd, mean = math.sqrt(state.shares[-1]), state.mean
    for j in range(len(state.cutpoint)):
        start, stop, old, won, tried = layout.tried[j], layout.tried[j + 1], state.cutpoint[j], 0, 0
        for c in span(start, stop):
            won, tried = won + layout.successes[c], tried + layout.trials[c]
        if from_prior and not 0 < won < tried:
            new = priors.location + priors.scale * math.tan(math.pi * (uniform(rng) - 0.5))
            ratio = 0.0
        elif not walks:
            continue
        else:
            new = old + tuning.step[CUTPOINT, j] * normal(rng)
            ratio = math.log1p(((old - priors.location) / priors.scale) ** 2)
            ratio -= math.log1p(((new - priors.location) / priors.scale) ** 2)
        for c in span(start, stop):
            ratio += log_cell((mean[c] - new) / sd, layout.successes[c], layout.trials[c])
            ratio -= log_cell((mean[c] - old) / sd, layout.successes[c], layout.trials[c])
        if metropolis(rng, tuning, CUTPOINT, j, ratio):
            state.cutpoint[j] = new


@kernel
def walk_separated(rng: Generator, layout: Layout, state: State) -> None:
    """Move effects that the data bound on one side only, with their latent scores integrated out.

    See "What the library adds" in "A faster sampler for the joint model".
    """
    if len(layout.separated) == 0:
        return
    sd, mean, effects = math.sqrt(state.shares[-1]), state.mean, state.effects
    p = layout.effect[layout.separated[int(uniform(rng) * len(layout.separated))]]
    step, ratio = np.zeros(len(effects)), np.zeros(len(effects))
    for i in layout.separated:
        if layout.effect[i] == p:  # these share no cell
            step[i] = math.sqrt(state.shares[p]) * normal(rng)
            ratio[i] = -step[i] * (effects[i] + step[i] / 2) / state.shares[p]
    for j in range(len(state.cutpoint)):
        for c in range(layout.tried[j], layout.tried[j + 1]):
            i, cut = layout.level[c, p], state.cutpoint[j]
            if step[i]:
                won, trials = layout.successes[c], layout.trials[c]
                ratio[i] += log_cell((mean[c] + step[i] - cut) / sd, won, trials)
                ratio[i] -= log_cell((mean[c] - cut) / sd, won, trials)
    for i in layout.separated:
        if step[i] and accept(rng, float(ratio[i])):
            effects[i] += step[i]
    refresh_means(layout, state)


@leaf
def draw_scores(rng: Generator, layout: Layout, priors: Priors, state: State, gibbs: bool) -> None:
    """Step 2 (equation 2), keeping only sums. With ``gibbs``, equation 1 then draws the cutpoint."""
    sd, mean, trials = math.sqrt(state.shares[-1]), state.mean, layout.trials
    for j in range(len(state.cutpoint)):
        cut, above, below = state.cutpoint[j], math.inf, math.inf
        for c in span(layout.tried[j], layout.tried[j + 1]):
            edge, total, squares = (cut - mean[c]) / sd, 0.0, 0.0
            for trial in range(trials[c]):
                if trial < layout.successes[c]:
                    error = edge + excess(rng, edge)
                    above = min(above, error - edge)
                else:
                    error = edge - excess(rng, -edge)
                    below = min(below, edge - error)
                total, squares = total + error, squares + error**2
            state.z[c] = trials[c] * mean[c] + sd * total
            state.spread[c] = sd * sd * (squares - total * total / trials[c])
        if gibbs:
            low = math.atan((cut - sd * below - priors.location) / priors.scale)
            high = math.atan((cut + sd * above - priors.location) / priors.scale)
            angle = low + (high - low) * uniform(rng)
            state.cutpoint[j] = priors.location + priors.scale * math.tan(angle)
