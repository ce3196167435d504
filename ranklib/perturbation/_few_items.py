"""Quicker draws of the central rankings, for complete rankings of three or four items.

``model.by_centre[k, j × p! + r]`` is how many raters of group j made error k, if its centre is r.
"""

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, leaf
from ranklib.mcmc._elementary import log
from ranklib.perturbation._kernels import Model, redraw
from ranklib.perturbation._tally import Table

_RANKINGS = (6, 24)  # with more, most counts are 0, and skipping them is quicker


def by_centre(table: Table, wanted: bool) -> np.ndarray:
    if not (wanted and table.complete and table.size in _RANKINGS):
        return np.zeros((0, 0), np.uint32)
    every = np.arange(table.size)
    counts = table.counts()[:, table.algebra.times(every[:, None], every)]
    return np.concatenate(counts, axis=1).astype(np.uint32, order="C")


@inline
def _count(by_centre: np.ndarray, j: int, r: int, sign: int, m: np.ndarray) -> None:
    for k in range(len(m)):
        m[k] += sign * by_centre[k, np.uint64(j * len(m) + r)]


@leaf
def given_theta(
    rng: Generator,
    model: Model,
    theta: np.ndarray,
    central: np.ndarray,
    m: np.ndarray,
    log_theta: np.ndarray,
    logs: np.ndarray,
) -> None:
    """Equation 7, for all groups and rankings in one long loop. ``m`` follows."""
    out, prior, counts = logs.reshape(-1), model.log_prior.reshape(-1), model.by_centre
    for i in range(len(out)):
        out[i] = prior[i]
    for k in range(len(theta)):
        log_theta[k] = log(theta[k])
    for k in range(0, len(theta), 6):  # six at a time, to save trips to memory
        a, b, c, d, e, f = log_theta[k : k + 6]
        n = counts[k : k + 6]
        for i in range(len(out)):
            out[i] += (a * n[0, i] + b * n[1, i] + c * n[2, i]) + (
                d * n[3, i] + e * n[4, i] + f * n[5, i]
            )
    for j in range(len(central)):
        new = redraw(rng, logs[j], central[j])
        if new != central[j]:
            _count(counts, j, central[j], -1, m)
            _count(counts, j, new, 1, m)
            central[j] = new


@leaf
def collapsed(
    rng: Generator,
    model: Model,
    beta: float,
    j: int,
    central: np.ndarray,
    m: np.ndarray,
    out: np.ndarray,
) -> None:
    """Draw group j's centre from equation 5, given the others."""
    counts, rising, level, size = model.by_centre, model.rising, model.level, len(m)
    _count(counts, j, central[j], -1, m)
    for r in range(0, size, 6):  # six sums at a time, which stay in registers
        a = b = c = d = e = f = 0.0
        at = np.uint64(j * size + r)
        for k in range(size):
            gain, before, n = rising[level[k]], np.uint64(m[k]), counts[k][at:]
            a, b = a + gain[before + n[0]], b + gain[before + n[1]]
            c, d = c + gain[before + n[2]], d + gain[before + n[3]]
            e, f = e + gain[before + n[4]], f + gain[before + n[5]]
        out[r], out[r + 1], out[r + 2], out[r + 3], out[r + 4], out[r + 5] = a, b, c, d, e, f
    for r in range(size):
        out[r] = beta * out[r] + model.log_prior[j, r]
    central[j] = redraw(rng, out, central[j])
    _count(counts, j, central[j], 1, m)
