"""Metropolis moves on the centres, and on what ties and gaps hide. Every proposal is symmetric.

The moves of the centres are those of the chapter "Sampling with many items".
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, leaf
from ranklib.mcmc._random import accept, uniform
from ranklib.perturbation._parallel_tempering import Ladder, exchange_replicas
from ranklib.perturbation._polya_urn.data import Rows
from ranklib.perturbation._polya_urn.urn import Prior, Urn, draw_ordering, enter


@leaf
def enter_rows(
    prior: Prior,
    urn: Urn,
    rows: Rows,
    orders: np.ndarray,
    centre: np.ndarray,
    which: tuple,
    sign: int,
) -> float:
    total = 0.0
    for r in range(which[0], which[1]):
        total += enter(prior, urn, orders[r], rows.length[r], centre, sign * rows.raters[r], True)
    return total


@leaf
def fill(prior: Prior, urn: Urn, rows: Rows, orders: np.ndarray, centres: np.ndarray) -> float:
    """Start the urn afresh with all the raters, and return the log-likelihood's numerator.

    These are steps 1 to 3 of "Sampling with many items".
    """
    urn.keys[:], total = 0, 0.0
    for j in range(len(centres)):
        which = rows.start[j], rows.start[j + 1]
        total += enter_rows(prior, urn, rows, orders, centres[j], which, 1)
    return total


@leaf
def score(
    prior: Prior, urn: Urn, rows: Rows, orders: np.ndarray, centre: np.ndarray, which: tuple
) -> float:
    """The log probability of some rows that are not in the urn, given those that are."""
    if rows.apart or which[1] - which[0] == 1:  # none changes the probability of another
        total = 0.0
        for r in range(which[0], which[1]):
            total += enter(prior, urn, orders[r], rows.length[r], centre, rows.raters[r], False)
        return total
    total = enter_rows(prior, urn, rows, orders, centre, which, 1)
    enter_rows(prior, urn, rows, orders, centre, which, -1)
    return total


@inline
def _propose(rng: Generator, p: int) -> tuple[int, int, bool]:
    """Two places, often neighbours, and whether to swap them or to move the first to the second.

    This is step 4 of "Sampling with many items".
    """
    if uniform(rng) < 0.5:
        a = int(uniform(rng) * (p - 1))
        return a, a + 1, True
    return int(uniform(rng) * p), int(uniform(rng) * p), uniform(rng) < 0.5


@inline
def relabel(values: np.ndarray, a: int, b: int, swap: bool) -> None:
    """Turn a into b, and b into a or else shift those between. Exchanging a and b undoes it."""
    for i, x in enumerate(values):
        if x == a:
            values[i] = b
        elif swap:
            values[i] = a if x == b else x
        else:
            values[i] = x - 1 if a < x <= b else x + 1 if b <= x < a else x


@inline
def _reorder(order: np.ndarray, a: int, b: int, swap: bool) -> None:
    """Swap the items in places a and b, or move the first there. Exchanging a and b undoes it."""
    way = b - a if swap else 1 if a < b else -1
    for t in range(a, b, way):
        order[t], order[t + way] = order[t + way], order[t]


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
        if rows.latent[r]:
            relabel(orders[r], a, b, True)
            if not fits(rows.tiers[r], orders[r]):
                relabel(orders[r], a, b, True)


@leaf
def _move_hidden(
    rng: Generator, prior: Prior, urn: Urn, rows: Rows, state: tuple, r: int, beta: float
) -> None:
    """Data augmentation: step 4's proposals, on the ordering that row r's ties or gaps hide."""
    orders, centres, group = state
    centre, which = centres[group[r]], (r, r + 1)
    enter_rows(prior, urn, rows, orders, centre, which, -1)
    now = score(prior, urn, rows, orders, centre, which)
    for _ in range(rows.length[r]):
        a, b, swap = _propose(rng, rows.length[r])
        if a == b:
            continue
        _reorder(orders[r], a, b, swap)
        if fits(rows.tiers[r], orders[r]):
            new = score(prior, urn, rows, orders, centre, which)
            if accept(rng, beta * (new - now)):
                now = new
                continue
        _reorder(orders[r], b, a, swap)
    enter_rows(prior, urn, rows, orders, centre, which, 1)


@leaf
def _move_centre(
    rng: Generator, prior: Prior, urn: Urn, rows: Rows, state: tuple, j: int, beta: float
) -> None:
    """Swap two items in group j's centre, or move one, as many times as there are items.

    These are steps 4 and 5 of "Sampling with many items".
    """
    orders, centre, which = state[0], state[1][j], (rows.start[j], rows.start[j + 1])
    enter_rows(prior, urn, rows, orders, centre, which, -1)
    now = score(prior, urn, rows, orders, centre, which)
    for _ in range(len(centre)):
        a, b, swap = _propose(rng, len(centre))
        if a == b:
            continue
        # Hidden orderings follow the centre, and would hold it back if they did not move with it.
        together, first, second = swap and uniform(rng) < 0.5, a, b
        if not prior.of_items:
            for item in range(len(centre)):
                first = item if centre[item] == a else first
                second = item if centre[item] == b else second
        relabel(centre, a, b, swap)
        if together:
            _swap_where_hidden(rows, orders, which, first, second)
        new = score(prior, urn, rows, orders, centre, which)
        if accept(rng, beta * (new - now)):
            now = new
            continue
        relabel(centre, b, a, swap)
        if together:
            _swap_where_hidden(rows, orders, which, first, second)
    enter_rows(prior, urn, rows, orders, centre, which, 1)


@leaf
def _sweep(rng: Generator, prior: Prior, urn: Urn, rows: Rows, state: tuple, beta: float) -> float:
    """Move one replica, and return its log-likelihood's numerator.

    It ends with "Move all the centres together", from "Sampling with many items".
    """
    orders, centres, _ = state
    fill(prior, urn, rows, orders, centres)
    for r in range(len(orders)):
        if rows.latent[r]:
            _move_hidden(rng, prior, urn, rows, state, r, beta)
    for j in range(len(centres)):
        _move_centre(rng, prior, urn, rows, state, j, beta)
    now, p = fill(prior, urn, rows, orders, centres), centres.shape[1]
    for _ in range((p + 1) // 2 if len(centres) > 1 else 0):  # one permutation for all groups
        a, b, swap = _propose(rng, p)
        relabel(centres.reshape(-1), a, b, swap)
        new = fill(prior, urn, rows, orders, centres)
        if accept(rng, beta * (new - now)):
            now = new
        else:
            relabel(centres.reshape(-1), b, a, swap)
    return now


@leaf
def step(
    rng: Generator, prior: Prior, urn: Urn, rows: Rows, state: tuple, ladder: Ladder, plan: tuple
) -> None:
    """Sweep the coldest replica so many times, and the others once; then exchange them.

    ``state`` is every replica's orderings and centres, and each row's group.
    """
    (orders, centres, group), (t, times, cooling) = state, plan
    for i, x in enumerate(ladder.replica):
        for _ in range(min(times, 1) if i else times):
            own = orders[x], centres[x], group
            ladder.log_density[x] = _sweep(rng, prior, urn, rows, own, ladder.beta[i] * cooling)
    if times:
        exchange_replicas(rng, ladder, t)


@kernel
def new_raters(rng: Generator, prior: Prior, urn: Urn, centres: np.ndarray) -> np.ndarray:
    """An ordering for each centre. Each joins the urn, so that all share one theta."""
    orders, anything = np.empty_like(centres), np.full(centres.shape[1], -1)
    for r in range(len(centres)):
        draw_ordering(rng, prior, urn, centres[r], anything, orders[r])
        enter(prior, urn, orders[r], centres.shape[1], centres[r], 1, True)
    return orders


@kernel
def answer_logs(
    rng: Generator, prior: Prior, urn: Urn, rows: Rows, orders: np.ndarray, centres: np.ndarray
) -> np.ndarray:
    """The log probability of each row, as the next rater's: simulated if latent, else as `enter`'s."""
    out, samples = np.full(len(orders), -np.inf), 8
    for r in range(len(orders)):
        if not rows.latent[r]:
            out[r] = score(prior, urn, rows, orders, centres[r], (r, r + 1))
            continue
        for _ in range(samples):
            found = draw_ordering(rng, prior, urn, centres[r], rows.tiers[r], orders[r])
            out[r] = np.logaddexp(out[r], found - math.log(samples))
    return out
