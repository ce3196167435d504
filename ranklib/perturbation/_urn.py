"""The likelihood with theta integrated out, in a table that holds only the errors that occur.

An error is written as a path: the central place of the item that the rater put first, then of the
second, and so on. Sums of Dirichlet variables are Dirichlet, so paths are drawn as from a tree of
Pólya urns, and a short ballot is a path that stops early. Nothing need be filled in for it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, leaf
from ranklib.mcmc._random import uniform

_MOST_TABLED = 2**17


class Law(NamedTuple):
    """The prior: Dirichlet(mass × Mallows's law)."""

    precision: float
    log_mass: float
    log_scale: np.ndarray  # for each length, the log of the normaliser of paths that long
    kendall: bool
    of_items: bool  # errors permute items; a centre is then an ordering, and not a rank vector
    excesses: np.ndarray  # `excess` from 0, by length, cost and raters; see `tabled`


class Urn(NamedTuple):
    """A hash table of the beginnings of paths. Keys have 64 bits, so a clash can be ignored."""

    keys: np.ndarray  # 0 where empty
    nodes: np.ndarray  # a row a key: raters who reach it, those who go on, its length, its cost
    kept: np.ndarray  # for each length, whether to count it; one where no path stops cancels out
    path: np.ndarray


def empty_urn(paths: int, kept: np.ndarray) -> Urn:
    size = 1 << (3 * (paths + 1) * int(kept.sum())).bit_length()
    path = np.zeros(len(kept) - 1, np.int64)
    return Urn(np.zeros(size, np.uint64), np.zeros((size, 4), np.int64), kept, path)


@leaf
def excess(log_a: float, before: int, more: int) -> float:
    """The log of (a + before)(a + before + 1)... to ``more`` factors, each divided by a."""
    if log_a > 700 or (before == 0 and more == 1):
        return 0.0
    a = math.exp(log_a)
    x = a + before
    if more == 1:
        return math.log(x) - log_a
    if x > 1000:  # Stirling's series, since the log-gammas would cancel
        series = (x - 0.5) * math.log1p(more / x) - more + (1 / (x + more) - 1 / x) / 12
        return series + more * (math.log(x + more) - log_a)
    if before == 0:  # a may have underflowed
        return math.lgamma(a + more) - math.lgamma(a + 1) - (more - 1) * log_a
    return math.lgamma(x + more) - math.lgamma(x) - more * log_a


def tabled(law: Law, raters: int) -> Law:
    """The same law, with a table that spares a sampler most of its logarithms."""
    p = len(law.log_scale) - 1
    costs = np.arange(p * (p - 1) // 2 + 1 if law.kendall else p)
    log_a = law.log_mass - law.precision * costs - law.log_scale[:, None]
    excesses = np.zeros((*log_a.shape, min(raters + 1, _MOST_TABLED // log_a.size)))
    log_n = np.log(np.arange(1, excesses.shape[2] - 1))
    excesses[..., 2:] = np.logaddexp(0, log_n - log_a[..., None]).cumsum(axis=2)
    return law._replace(excesses=excesses)


@inline
def _excess_at(law: Law, length: int, cost: int, before: int, more: int) -> float:
    if before + more < law.excesses.shape[2]:
        sums = law.excesses[np.uint64(length), np.uint64(cost)]
        return sums[np.uint64(before + more)] - sums[np.uint64(before)]
    return excess(law.log_mass - law.precision * cost - law.log_scale[length], before, more)


@kernel
def node_logs(law: Law, nodes: np.ndarray) -> np.ndarray:
    """Each node's term of the log-likelihood."""
    out = np.empty(len(nodes))
    for u in range(len(nodes)):
        log_g = -law.precision * nodes[u, 3] - law.log_scale[nodes[u, 2]]
        stopped = nodes[u, 0] - nodes[u, 1]
        out[u] = stopped * log_g + excess(law.log_mass + log_g, nodes[u, 1], stopped)
    return out


@inline
def _child(key: np.uint64, value: int) -> np.uint64:
    key = (key + np.uint64(value + 1)) * np.uint64(0x9E3779B97F4A7C15)
    return key ^ (key >> np.uint64(31))


@inline
def _home(keys: np.ndarray, key: np.uint64) -> int:
    return int(np.int64(key >> np.uint64(24))) & (len(keys) - 1)


@inline
def _find(keys: np.ndarray, key: np.uint64) -> int:
    """The key's slot, or the empty one where it would go."""
    slot = _home(keys, key)
    while keys[slot] != 0 and keys[slot] != key:
        slot = (slot + 1) & (len(keys) - 1)
    return slot


@inline
def _erase(keys: np.ndarray, nodes: np.ndarray, hole: int) -> None:
    """Empty a slot, and pull back any later key that the hole would hide."""
    mask = len(keys) - 1
    slot = (hole + 1) & mask
    while keys[slot] != 0:
        if (slot - _home(keys, keys[slot])) & mask >= (slot - hole) & mask:
            keys[hole] = keys[slot]
            for column in range(4):
                nodes[hole, column] = nodes[slot, column]
            hole = slot
        slot = (slot + 1) & mask
    keys[hole] = 0


@inline
def _cost(path: np.ndarray, t: int, kendall: bool) -> int:
    """What step t adds to the distance: the values that it jumps over, or 1 unless it ends a cycle."""
    at = path[t]
    if kendall:
        for earlier in range(t):
            at -= path[earlier] < path[t]
        return at
    while at < t:
        at = path[at]
    return 0 if at == t else 1


@inline
def enter(
    law: Law, urn: Urn, order: np.ndarray, length: int, centre: np.ndarray, raters: int, stay: bool
) -> float:
    """Add raters who gave one answer, and return their log probability; or take them out.

    Unless they ``stay``, the urn is left as it was. The probability lacks its denominator, which
    depends only on how many raters there are.
    """
    keys, nodes, path = urn.keys, urn.nodes, urn.path
    for t in range(length):
        if law.of_items:
            path[order[t]] = centre[t]
        else:
            path[t] = centre[order[t]]
    key, cost, gain = np.uint64(1), 0, 0.0
    for t in range(length):
        key = _child(key, path[t])
        if raters > 0:
            cost += _cost(path, t, law.kendall)
        if not urn.kept[t + 1]:
            continue
        slot, last = _find(keys, key), t + 1 == length
        reached, went_on = (nodes[slot, 0], nodes[slot, 1]) if keys[slot] else (0, 0)
        if raters > 0 and (last or reached > went_on):
            gain += _excess_at(law, t + 1, cost, reached, raters)
            if last:
                gain -= raters * (law.precision * cost + law.log_scale[t + 1])
            else:
                gain -= _excess_at(law, t + 1, cost, went_on, raters)
        if not stay:
            continue
        if keys[slot] == 0:
            keys[slot], nodes[slot, 2], nodes[slot, 3] = key, t + 1, cost
        nodes[slot, 0], nodes[slot, 1] = reached + raters, went_on + (0 if last else raters)
        if nodes[slot, 0] == 0:
            _erase(keys, nodes, slot)
    return gain


@leaf
def allows(tiers: np.ndarray, place_of: np.ndarray, item: int, place: int) -> bool:
    """Whether an answer leaves room for this item in this place, beside those already placed."""
    if tiers[item] < 0:
        return True
    above, below = place, len(tiers) - 1 - place
    for other in range(len(tiers)):
        better, worse = 0 <= tiers[other] < tiers[item], tiers[other] > tiers[item]
        if place_of[other] < 0:
            above, below = above - better, below - worse
        elif worse if place_of[other] < place else better:
            return False
        elif place_of[other] < place:
            above -= 1
        else:
            below -= 1
    return above >= 0 and below >= 0


@kernel
def walk(
    rng: Generator, law: Law, urn: Urn, centre: np.ndarray, tiers: np.ndarray, order: np.ndarray
) -> float:
    """Draw a new rater's ordering among those that an answer allows. The urn must keep all lengths.

    It returns the log of an unbiased estimate of the answer's probability.
    """
    p, path, source = len(centre), urn.path, np.empty(len(centre), np.int64)
    source[centre] = np.arange(p)
    place_of, used = np.full(p, -1), np.zeros(p, np.bool_)
    key, weights, allowed, total = np.uint64(1), np.empty(p), np.empty(p), 0.0
    cost = 0
    for t in range(p):
        for value in range(p):
            path[t], weights[value] = value, -np.inf
            if not used[value]:
                step = cost + _cost(path, t, law.kendall)
                weights[value] = -law.precision * step - law.log_scale[t + 1]
                slot = _find(urn.keys, _child(key, value))
                if urn.keys[slot] != 0:
                    seen = math.log(urn.nodes[slot, 0]) - law.log_mass
                    weights[value] = np.logaddexp(weights[value], seen)
        top, every, some = weights.max(), 0.0, 0.0
        for value in range(p):
            item, place = (t, source[value]) if law.of_items else (source[value], t)
            weight = math.exp(weights[value] - top)
            every += weight
            some += weight if weight > 0 and allows(tiers, place_of, item, place) else 0.0
            allowed[value] = some
        if some == 0:
            return -np.inf
        total += math.log(some / every)
        chosen, value = uniform(rng) * some, 0
        while allowed[value] <= chosen:
            value += 1
        item, place = (t, source[value]) if law.of_items else (source[value], t)
        path[t], used[value], place_of[item], order[place] = value, True, place, item
        key, cost = _child(key, value), cost + _cost(path, t, law.kendall)
    return total
