"""Metropolis moves on the centres, and on what ties and gaps hide. Every proposal is symmetric."""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, leaf
from ranklib.mcmc._random import uniform
from ranklib.perturbation._ballots import Rows
from ranklib.perturbation._ladder import Ladder, swap_rungs
from ranklib.perturbation._urn import Law, Urn, enter, walk


@leaf
def enter_rows(
    law: Law, urn: Urn, rows: Rows, orders: np.ndarray, centre: np.ndarray, which: tuple, sign: int
) -> float:
    total = 0.0
    for r in range(which[0], which[1]):
        total += enter(law, urn, orders[r], rows.length[r], centre, sign * rows.raters[r], True)
    return total


@leaf
def fill(law: Law, urn: Urn, rows: Rows, orders: np.ndarray, centres: np.ndarray) -> float:
    """Start the urn afresh with all the raters, and return the log-likelihood's numerator."""
    urn.keys[:], total = 0, 0.0
    for j in range(len(centres)):
        which = rows.start[j], rows.start[j + 1]
        total += enter_rows(law, urn, rows, orders, centres[j], which, 1)
    return total


@leaf
def score(
    law: Law, urn: Urn, rows: Rows, orders: np.ndarray, centre: np.ndarray, which: tuple
) -> float:
    """The log probability of some rows that are not in the urn, given those that are."""
    if rows.apart or which[1] - which[0] == 1:  # none changes the probability of another
        total = 0.0
        for r in range(which[0], which[1]):
            total += enter(law, urn, orders[r], rows.length[r], centre, rows.raters[r], False)
        return total
    total = enter_rows(law, urn, rows, orders, centre, which, 1)
    enter_rows(law, urn, rows, orders, centre, which, -1)
    return total


@inline
def _propose(rng: Generator, p: int) -> tuple[int, int, bool]:
    """Two places, often neighbours, and whether to swap them or to move the first to the second."""
    if uniform(rng) < 0.5:
        a = int(uniform(rng) * (p - 1))
        return a, a + 1, True
    return int(uniform(rng) * p), int(uniform(rng) * p), uniform(rng) < 0.5


@inline
def _moved(x: int, a: int, b: int, swap: bool) -> int:
    if x == a:
        return b
    if swap:
        return a if x == b else x
    return x - 1 if a < x <= b else x + 1 if b <= x < a else x


@inline
def _relabel(values: np.ndarray, a: int, b: int, swap: bool) -> None:
    """The same call with a and b exchanged undoes it."""
    for i in range(len(values)):
        values[i] = _moved(values[i], a, b, swap)


@inline
def fits(tiers: np.ndarray, order: np.ndarray) -> bool:
    worst = -1
    for item in order:
        if 0 <= tiers[item] < worst:
            return False
        worst = max(worst, tiers[item])
    return True


@leaf
def _swap_where_hidden(rows: Rows, orders: np.ndarray, which: tuple, a: int, b: int) -> None:
    """Swap two items for every rater whose answer allows it. Doing it twice changes nothing."""
    for r in range(which[0], which[1]):
        if rows.loose[r]:
            _relabel(orders[r], a, b, True)
            if not fits(rows.tiers[r], orders[r]):
                _relabel(orders[r], a, b, True)


@kernel
def _move_hidden(
    rng: Generator,
    law: Law,
    urn: Urn,
    rows: Rows,
    orders: np.ndarray,
    centres: np.ndarray,
    beta: float,
) -> None:
    trial = np.empty(orders.shape[1], np.int64)
    for j in range(len(centres)):
        for r in range(rows.start[j], rows.start[j + 1]):
            if not rows.loose[r]:
                continue
            enter_rows(law, urn, rows, orders, centres[j], (r, r + 1), -1)
            now = score(law, urn, rows, orders, centres[j], (r, r + 1))
            for _ in range(rows.length[r]):
                a, b, swap = _propose(rng, rows.length[r])
                for t in range(len(trial)):
                    trial[_moved(t, a, b, swap)] = orders[r, t]
                if a == b or not fits(rows.tiers[r], trial):
                    continue
                for t in range(len(trial)):
                    trial[t], orders[r, t] = orders[r, t], trial[t]
                new = score(law, urn, rows, orders, centres[j], (r, r + 1))
                if math.log(uniform(rng)) < beta * (new - now):
                    now = new
                    continue
                for t in range(len(trial)):
                    orders[r, t] = trial[t]
            enter_rows(law, urn, rows, orders, centres[j], (r, r + 1), 1)


@leaf
def _move_centre(
    rng: Generator,
    law: Law,
    urn: Urn,
    rows: Rows,
    orders: np.ndarray,
    centre: np.ndarray,
    which: tuple,
    beta: float,
) -> None:
    enter_rows(law, urn, rows, orders, centre, which, -1)
    now = score(law, urn, rows, orders, centre, which)
    for _ in range(len(centre)):
        a, b, swap = _propose(rng, len(centre))
        if a == b:
            continue
        # Hidden orderings follow the centre, and would hold it back if they did not move with it.
        together, first, second = swap and uniform(rng) < 0.5, a, b
        if not law.of_items:
            for item in range(len(centre)):
                first = item if centre[item] == a else first
                second = item if centre[item] == b else second
        _relabel(centre, a, b, swap)
        if together:
            _swap_where_hidden(rows, orders, which, first, second)
        new = score(law, urn, rows, orders, centre, which)
        if math.log(uniform(rng)) < beta * (new - now):
            now = new
            continue
        _relabel(centre, b, a, swap)
        if together:
            _swap_where_hidden(rows, orders, which, first, second)
    enter_rows(law, urn, rows, orders, centre, which, 1)


@kernel
def sweep(
    rng: Generator,
    law: Law,
    urn: Urn,
    rows: Rows,
    orders: np.ndarray,
    centres: np.ndarray,
    ladder: Ladder,
    cooling: float,
    times: int,
    step: int,
) -> None:
    """Move the coldest replica so many times, and the others once; then swap them."""
    heights, (groups, p) = ladder.height, centres.shape[1:]
    for rung in range(len(heights)):
        x, beta = ladder.replica[rung], ladder.beta[rung] * cooling
        for _ in range(min(times, 1) if rung else times):
            fill(law, urn, rows, orders[x], centres[x])
            _move_hidden(rng, law, urn, rows, orders[x], centres[x], beta)
            for j in range(groups):
                which = rows.start[j], rows.start[j + 1]
                _move_centre(rng, law, urn, rows, orders[x], centres[x, j], which, beta)
            heights[x] = fill(law, urn, rows, orders[x], centres[x])
            for _ in range((p + 1) // 2 if groups > 1 else 0):  # one permutation for all groups
                a, b, swap = _propose(rng, p)
                _relabel(centres[x].reshape(-1), a, b, swap)
                new = fill(law, urn, rows, orders[x], centres[x])
                if math.log(uniform(rng)) < beta * (new - heights[x]):
                    heights[x] = new
                else:
                    _relabel(centres[x].reshape(-1), b, a, swap)
    if times and len(heights) > 1:
        swap_rungs(rng, ladder, step)


@kernel
def new_raters(rng: Generator, law: Law, urn: Urn, centres: np.ndarray) -> np.ndarray:
    """An ordering for each centre. Each joins the urn, so that all share one theta."""
    orders, anything = np.empty_like(centres), np.full(centres.shape[1], -1)
    for r in range(len(centres)):
        walk(rng, law, urn, centres[r], anything, orders[r])
        enter(law, urn, orders[r], centres.shape[1], centres[r], 1, True)
    return orders


@kernel
def answer_logs(
    rng: Generator, law: Law, urn: Urn, rows: Rows, orders: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    """The log probability of each row, as the next rater's: simulated if loose, else as `enter`'s."""
    out, walks = np.full(len(orders), -np.inf), 8
    for r in range(len(orders)):
        if not rows.loose[r]:
            out[r] = score(law, urn, rows, orders, centres[r], (r, r + 1))
            continue
        for _ in range(walks):
            found = walk(rng, law, urn, centres[r], rows.tiers[r], orders[r])
            out[r] = np.logaddexp(out[r], found - math.log(walks))
    return out
