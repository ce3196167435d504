"""A search for the narrow peaks at which two groups' answers are the same error. Heat misses them."""

import math
from collections.abc import Iterator

import numpy as np

from ranklib.perturbation._ballots import Ballots
from ranklib.perturbation._pool import key_of
from ranklib.perturbation._urn import Law, empty_urn
from ranklib.perturbation._urn_moves import fill

_MOST_WORK = 2e7  # rows times items, summed over the states tried
_MOST_STATES = 10_000
_MOST_PAIRED = 4_000_000  # pairs of answers times items, over all groups
_MOST_MATCHES = 200  # of a group
_DEPTH = 7  # a state this far below the highest, in logs, adds nothing that counts


def _matches(ballots: Ballots, centres: np.ndarray) -> Iterator[tuple[float, int, np.ndarray]]:
    """A weight of matching errors, a group, and the centre for it that makes them match the others'."""
    rows, group, p = ballots.rows, ballots.row_group, centres.shape[1]
    orders = np.lexsort([centres[group], rows.tiers])  # what a ballot leaves out follows the centre
    forth, back = orders, orders.argsort(axis=1)
    if ballots.errors == "items":
        forth, back = back, forth
    paths = np.take_along_axis(centres[group], forth, axis=1).astype(np.int8)
    frequent, most = np.argsort(-rows.raters), math.isqrt(_MOST_PAIRED // centres.size)
    for j in range(len(centres)):
        inside = group[frequent] == j
        own, other = frequent[inside][:most], frequent[~inside][:most]
        named = np.ascontiguousarray(paths[other][:, back[own]]).reshape(-1, p)
        _, first, kind = np.unique(named.view(f"V{p}"), return_index=True, return_inverse=True)
        weights = np.sqrt(np.outer(1.0 * rows.raters[other], rows.raters[own]))
        votes = np.bincount(kind.ravel(), weights.ravel())
        for k in np.argsort(-votes)[:_MOST_MATCHES]:
            yield votes[k], j, named[first[k]]


def peaks(ballots: Ballots, law: Law, centres: np.ndarray) -> dict[bytes, float]:
    """High states, with their heights, from a search that starts at ``centres``."""
    rows, p = ballots.rows, centres.shape[1]
    urn, orders = empty_urn(len(rows.raters), ballots.stops), rows.tiers.argsort(axis=1)
    pairs = [(a, b) for b in range(p) for a in range(b) if a + 1 == b or not law.kendall]
    swaps = np.tile(np.arange(p), (len(pairs), 1))
    for swap, (a, b) in zip(swaps, pairs, strict=True):
        swap[a], swap[b] = b, a
    heights: dict[bytes, float] = {}
    most = min(_MOST_WORK / orders.size, _MOST_STATES)

    def height(state: np.ndarray) -> float:
        if (key := key_of(state)) not in heights:
            heights[key] = fill(law, urn, rows, orders, state)
        return heights[key]

    # Climb from each match by permuting all groups alike, which keeps it.
    for _, j, centre in sorted(_matches(ballots, centres), key=lambda match: -match[0]):
        state, before = centres.copy(), -np.inf
        state[j] = centre
        while before < height(state) and len(heights) < most:
            before = height(state)
            for swap in swaps:
                state = max(state, swap[state], key=height)
        if len(heights) >= most:
            break
    least = max(heights.values(), default=0) - _DEPTH
    return {state: value for state, value in heights.items() if value > least}
