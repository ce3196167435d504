"""The default sampler on complete rankings. A rung raises equation 5 to the power beta."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import leaf
from ranklib.perturbation import _few_items
from ranklib.perturbation._kernels import (
    Model,
    State,
    collapsed,
    draw_theta,
    energy,
    orbit_weights,
    pick,
    shift,
)
from ranklib.perturbation._ladder import Ladder, swap_rungs

_AT_A_TIME = 4  # groups moved between swaps. Whole sweeps give under half the round trips


class Watch(NamedTuple):
    """Whether the ladder brings the coldest rung anything that it would not find alone."""

    largest: int  # of the groups
    aligned: np.ndarray  # each group's ranking on that rung, relative to the largest group's
    realigned: np.ndarray  # (2, group): how often that rung's own steps, and swaps, changed it
    stride: np.ndarray  # (1): the warmer rungs take part in one step of so many


@leaf
def _note_alignment(model: Model, watch: Watch, central: np.ndarray, by_swap: bool) -> None:
    largest, aligned, realigned, stride = watch
    for j in range(len(central)):
        relative = model.error[model.inverse[central[largest]], model.inverse[central[j]]]
        realigned[int(by_swap), j] += relative != aligned[j]
        aligned[j] = relative
        # Is the ladder needed after all? A lone swap may be undone by the next step.
        if realigned[1, j] > 2 * realigned[0, j] + 1:
            stride[0] = 1


@leaf
def tempered(
    rng: Generator,
    model: Model,
    state: State,
    ladder: Ladder,
    watch: Watch,
    by_centre: np.ndarray | None,
    counts: np.ndarray | None,
    start: int,
    out_central: np.ndarray,
    out_m: np.ndarray,
) -> int:
    """A step for each row of the outputs. It returns how often the orbit step moved.

    The data come in one of two forms, or in neither if there is one group. numba leaves out the
    branch for a form that is None, which shortens the first fit.
    """
    work, taken, groups = state.work, 0, state.central.shape[1]
    parts = (groups + _AT_A_TIME - 1) // _AT_A_TIME
    for t in range(len(out_m)):
        step, stride = start + t, watch.stride[0]
        warm = len(ladder.beta) - 1 if step % stride == 0 else 0
        # Turn 0 sweeps the coldest rung. In each other, every warmer one moves a few groups.
        for turn in range(parts + 1 if warm else 1):
            first, last = (turn - 1, turn) if turn else (0, parts)
            for rung in range(1, warm + 1) if turn else range(1):
                x, beta = ladder.replica[rung], ladder.beta[rung]
                central, m = state.central[x], state.m[x]
                some = range(groups * first // parts, groups * last // parts)
                if by_centre is not None:
                    if step % stride:  # while the ladder rests, equation 7 is quicker
                        theta = state.theta[x]
                        draw_theta(rng, model.a, m, theta)
                        _few_items.given_theta(rng, model, theta, central, m, work[0], state.logs)
                    else:
                        for j in some:
                            _few_items.collapsed(rng, model, beta, j, central, m, work[0])
                if counts is not None:
                    for j in some:
                        collapsed(rng, model, beta, j, counts, central, m, work)
                if last == parts:
                    orbit_weights(model, beta, central, m, work)
                    s = pick(rng, work[0])
                    shift(model, s, central, m, state.spare)
                    taken += rung == 0 and s > 0
                if warm:
                    ladder.height[x] = energy(model, m, 0)
            if turn:
                swap_rungs(rng, ladder, step // stride * parts + turn)
            if warm and (turn == 0 or turn == parts):
                _note_alignment(model, watch, state.central[ladder.replica[0]], turn > 0)
        x = ladder.replica[0]
        for j in range(groups):
            out_central[t, j] = state.central[x, j]
        for k in range(out_m.shape[1]):
            out_m[t, k] = state.m[x, k]
    return taken
