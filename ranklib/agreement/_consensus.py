"""One ordering for all the raters."""

import graphlib
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ranklib._core.arguments import one_of, positive
from ranklib._core.orderings import ranking_name
from ranklib.rankings import Rankings, require_rankings

_ALWAYS_EXACT = 25  # items, in one tangle of majorities


@dataclass(frozen=True, repr=False, eq=False)
class Consensus:
    """The result of `consensus`.

    Attributes
    ----------
    ordering : list of str
        The items, best first. Where the method leaves a tie, the order is that of their names.
    distance : int
        How many pairs the raters put the other way round, summed over raters.
    exact : bool
        False if the search for Kemeny's ordering ran out of time, and a better one may exist.
    scores : Series or None
        Borda's score, which is ``mean_ranks(stretch=True)``, or Copeland's wins less losses.
    """

    method: str
    ordering: list[str]
    distance: int
    exact: bool
    scores: pd.Series | None

    def __repr__(self) -> str:
        values = np.arange(len(self.ordering))
        if self.scores is not None:
            values = np.cumsum(self.scores.round(9).diff().to_numpy() != 0)
        caveat = "" if self.exact else "; the best found, but NOT proved to be the best"
        name = ranking_name(values, self.ordering)
        return f"{self.method.capitalize()}: {name} ({self.distance:,} disagreeing pairs{caveat})"


@dataclass(frozen=True)
class Condorcet:
    """The ``winner``, who beats every other item head to head, or None.

    ``cycle`` lists items of which each beats the next, and the last the first. It is None if there
    is no such circle. With neither a winner nor a cycle, some contest at the top is tied.
    """

    winner: str | None
    cycle: list[str] | None


def _wins(data: Rankings) -> tuple[list[str], np.ndarray]:
    """In the order of the names, so that the order of the columns decides no tie."""
    require_rankings(data)
    order = np.argsort(data.items)
    return sorted(data.items), data.pairwise(share=False).to_numpy()[np.ix_(order, order)]


def _tangles(margins: np.ndarray) -> list[np.ndarray]:
    """The smallest sets of items such that each set's items beat all those of the later sets."""
    label = connected_components(margins >= 0, connection="strong")[1]
    sets = [np.flatnonzero(label == k) for k in range(label.max() + 1)]
    return sorted(sets, key=lambda members: (margins[members] <= 0).any(axis=0).sum())


def condorcet(data: Rankings) -> Condorcet:
    """The item that a majority prefers to each other one, and the highest circle of majorities.

    >>> condorcet(rl.Rankings.from_orderings(["a > b > c", "b > c > a", "c > a > b"]))
    Condorcet(winner=None, cycle=['a', 'b', 'c'])
    """
    items, wins = _wins(data)
    tangles = _tangles(margins := wins - wins.T)
    winner = items[tangles[0][0]] if len(tangles[0]) == 1 else None
    for members in tangles:
        beaten_by = {items[i]: [items[j] for j in members if margins[j, i] > 0] for i in members}
        try:
            graphlib.TopologicalSorter(beaten_by).prepare()
        except graphlib.CycleError as error:
            return Condorcet(winner, error.args[1][:-1])
    return Condorcet(winner, None)


def _improved(margins: np.ndarray, order: list[int]) -> list[int]:
    """Move one item at a time to its best place, until no move helps."""
    while True:
        before = list(order)
        for item in before:
            place = order.index(item)
            order.remove(item)
            costs = np.cumsum([0, *margins[item, order]])
            order.insert(place if costs[place] == costs.min() else int(costs.argmin()), item)
        if order == before:
            return order


def _kemeny(margins: np.ndarray, seconds: float) -> tuple[list[int], bool]:
    """By integer programming, with a 0 or 1 for each pair. A circle is forbidden once it appears."""
    p, end = len(margins), time.monotonic() + seconds
    (first, second), pair = np.triu_indices(p, 1), np.zeros((p, p), int)
    pair[first, second] = np.arange(len(first))
    above, rules = margins > 0, np.empty((0, 3), int)
    above[first, second] = margins[first, second] >= 0
    guess = _improved(margins, np.argsort(-margins.sum(axis=1), kind="stable").tolist())
    while len(circles := np.argwhere(above[:, :, None] & above & above.T[:, None, :])):
        from scipy.optimize import milp  # slow to import, and needed only if there is a circle

        rules = np.unique(np.vstack([rules, np.sort(circles, axis=1)]), axis=0)
        (a, b, c), rows = rules.T, np.arange(len(rules)).repeat(3)
        pairs = np.ravel([pair[a, b], pair[b, c], pair[a, c]], "F")
        entries = np.tile([1, 1, -1], len(rules)), (rows, pairs)
        limit = {} if p <= _ALWAYS_EXACT else {"time_limit": max(end - time.monotonic(), 1e-3)}
        found = milp(
            -margins[first, second],
            integrality=1,
            bounds=(0, 1),
            constraints=(sparse.csr_array(entries, (len(rules), len(first))), 0, 1),
            options={"mip_rel_gap": 0} | limit,
        )
        if found.status != 0:
            return guess, False
        above[first, second], above[second, first] = found.x > 0.5, found.x < 0.5
    return np.argsort(-above.sum(axis=1)).tolist(), True


def consensus(data: Rankings, method: str = "kemeny", *, seconds: float = 20) -> Consensus:
    """One ordering that sums up the raters.

    ``"borda"`` goes by mean rank, and ``"copeland"`` by head-to-head wins less losses. ``"kemeny"``
    has the fewest pairs that raters put the other way round. It is exact for up to 25 items, and
    for more if the proof takes under ``seconds``.

    >>> consensus(rl.Rankings.from_orderings(["a > b > c", "b > c > a", "a > c > b"]))
    Kemeny: a > b > c (3 disagreeing pairs)
    """
    one_of("method", method, ["kemeny", "borda", "copeland"])
    items, wins = _wins(data)
    margins, exact, scores, order = wins - wins.T, True, None, list[int]()
    if method == "kemeny":
        for members in _tangles(margins):
            inner, proved = _kemeny(margins[np.ix_(members, members)], positive("seconds", seconds))
            order, exact = [*order, *members[inner]], exact and proved
    else:
        net = pd.Series(np.sign(margins).sum(axis=1), items, name="wins less losses")
        means = data.mean_ranks(stretch=True).rename("Borda score")
        scores = pd.Series(means)[items] if method == "borda" else net
        lower_is_better = scores if method == "borda" else -scores
        order = np.argsort(lower_is_better.round(9).to_numpy(), kind="stable").tolist()
        scores = scores.iloc[order]
    distance = int(np.tril(wins[np.ix_(order, order)]).sum())
    return Consensus(method, [items[i] for i in order], distance, exact, scores)
