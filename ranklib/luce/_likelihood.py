"""The probability of each answer, and its derivatives in the items' utilities (log worths).

Arrays are (answer, position), with each answer's items from best to worst. A stage is one choice,
at a position, from the items at that position and after it.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ranklib._core.midranks import tie_sizes


class Answers(NamedTuple):
    cell: np.ndarray  # the position's index among the flattened (profile, item) utilities
    present: np.ndarray  # whether its item was on offer
    size: np.ndarray  # how many tied items are chosen at a stage; 0 if none starts here
    weight: np.ndarray  # (answer): raters

    def rows(self, which: np.ndarray) -> "Answers":
        return Answers(*(field[which] for field in self))


def arrange(
    ranks: np.ndarray, profile: np.ndarray, weight: np.ndarray, last: bool, davidson: bool
) -> Answers:
    """``last`` says that unranked items were on offer, and lost."""
    items = ranks.shape[1]
    length = items if last else max((~np.isnan(ranks)).sum(axis=1).max(), 2)
    order = np.argsort(ranks, axis=1, kind="stable")[:, :length]
    ranks = np.take_along_axis(ranks, order, axis=1)
    present = ~np.isnan(ranks) | last
    size = tie_sizes(ranks) * (np.diff(ranks, prepend=0) > 0)
    left = present.sum(axis=1, keepdims=True) - np.arange(length)
    # Choosing all that are left is no choice, unless a tie is itself an outcome.
    size *= left > (1 if davidson else size)
    return Answers(order + items * profile[:, None], present, size, weight)


def _onward(values: np.ndarray) -> np.ndarray:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]


def _worths(answers: Answers, utilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each position's utility, from its profile's best, and its worth; 0 if it is not on offer."""
    shifted = (utilities - utilities.max(axis=1, keepdims=True)).clip(-300).ravel()
    return shifted[answers.cell], np.exp(shifted)[answers.cell] * answers.present


class _Tie(NamedTuple):
    row: np.ndarray  # (tie, 1)
    tied: np.ndarray  # (tie, member): positions
    after: np.ndarray  # (tie, 1)
    log: np.ndarray
    slope: np.ndarray  # (tie, member), in the member's utility less the log of the rest's worth
    curve: np.ndarray  # (tie, member, member)


def _ties(answers: Answers, worth: np.ndarray, total: np.ndarray, curved: bool) -> Iterator[_Tie]:
    """The chance that tied items, in any order, all come before the rest.

    Let each item arrive after an exponential time, whose rate is its worth. If the first of the rest
    arrives at time s, in units of its mean, the chance is the mean of Π (1 − exp(−s × worth / rest)).
    """
    for size in np.unique(answers.size[answers.size > 1]):
        step = min(0.35, 0.6 / math.sqrt(size))
        log_s = np.arange(-22, math.log(40 + 4 * size), step)
        found = np.argwhere(answers.size == size)
        for some in np.array_split(found, len(found) * size * len(log_s) // 500_000 + 1):
            row, tied, after = some[:, :1], some[:, 1:] + np.arange(size), some[:, 1:] + size
            rate = (worth[row, tied] / total[row, after])[..., None] * np.exp(log_s)
            arrived = -np.expm1(-rate)
            logs = np.log(arrived).sum(axis=1) + log_s - np.exp(log_s)
            top = logs.max(axis=1, keepdims=True)
            mass = np.exp(logs - top).sum(axis=1, keepdims=True)
            share, first = (np.exp(logs - top) / mass)[:, None], rate * np.exp(-rate) / arrived
            slope, curve = (share * first).sum(axis=2), np.empty(0)
            if curved:
                curve = (share * first) @ first.swapaxes(1, 2) - slope[:, None] * slope[..., None]
                curve += np.eye(size) * (share * first * (1 - rate - first)).sum(axis=2)[:, None]
            yield _Tie(row, tied, after, (top + np.log(mass * step))[:, 0], slope, curve)


def unreported(answers: Answers, utilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each answer's log probability, and its slope in the utility at each position."""
    utility, worth = _worths(answers, utilities)
    total, won = _onward(worth).clip(1e-150), 1.0 * (answers.size == 1)
    logs, stages = (won * (utility - np.log(total))).sum(axis=1), won.copy()
    for tie in _ties(answers, worth, total, curved=False):
        np.add.at(logs, tie.row[:, 0], tie.log)
        won[tie.row, tie.tied] = tie.slope
        stages[tie.row, tie.after] += tie.slope.sum(axis=1, keepdims=True)
    return logs, won - worth * (stages / total).cumsum(axis=1)


def information(answers: Answers, utilities: np.ndarray) -> np.ndarray:
    """Minus the second derivative of `unreported`'s weighted sum, as (profile, item, item)."""
    profiles, items = utilities.shape
    weight = answers.weight[:, None]
    worth = _worths(answers, utilities)[1]
    total = _onward(worth).clip(1e-150)
    stages = 1.0 * (answers.size == 1)
    out = np.zeros(profiles * items**2)

    def add(first: np.ndarray, second: np.ndarray, values: np.ndarray) -> None:
        out[:] += np.bincount((first * items + second % items).ravel(), values.ravel(), len(out))

    # Shifting all utilities changes nothing, so rows sum to 0, and one triangle gives the whole.
    for tie in _ties(answers, worth, total, curved=True):
        cells, curve = answers.cell[tie.row, tie.tied], tie.curve * weight[tie.row]
        stages[tie.row, tie.after] += (tie.slope + tie.curve.sum(axis=2)).sum(axis=1, keepdims=True)
        add(cells[..., None], cells[:, None], curve / 2)
        is_later = np.arange(worth.shape[1]) >= tie.after
        later = worth[tie.row[:, 0]] / total[tie.row, tie.after] * is_later
        add(cells[..., None], answers.cell[tie.row], -curve.sum(axis=2)[..., None] * later[:, None])
    lead = weight * worth * (stages / total**2).cumsum(axis=1)
    s, t = np.triu_indices(worth.shape[1], 1)
    step = max(100_000, len(out)) // len(s) + 1
    for some in (slice(start, start + step) for start in range(0, len(worth), step)):
        add(answers.cell[some, s], answers.cell[some, t], lead[some, s] * worth[some, t])
    links = out.reshape(profiles, items, items)
    links = links + links.swapaxes(1, 2)
    return np.eye(items) * links.sum(axis=2, keepdims=True) - links


def davidson(
    answers: Answers, utilities: np.ndarray, log_ties: dict[int, float]
) -> tuple[np.ndarray, ...]:
    """As `unreported`, and then the slopes in ``log_ties``, which has an entry for each size of tie.

    At a stage, any n items may be chosen together, in proportion to their tie parameter times the
    geometric mean of their worths (Davidson, 1970; Firth, Kosmidis and Turner, 2019).
    """
    (utility, worth), stage = _worths(answers, utilities), answers.size > 0
    sums = {}  # for each n, the symmetric polynomials of degree 0 to n in the onward worths' nth roots
    for n in [1, *log_ties]:
        sums[n] = [np.ones(worth.shape)]
        for degree in range(n):
            later = np.pad(sums[n][-1][:, 1:], ((0, 0), (0, 1)), constant_values=degree == 0)
            sums[n].append(_onward(worth ** (1 / n) * later))
    parts = {n: math.exp(log_ties.get(n, 0)) * sums[n][n] for n in sums}
    total = np.sum(list(parts.values()), axis=0).clip(1e-300)
    start = np.maximum.accumulate(stage * np.arange(stage.shape[1]), axis=1)
    size = np.take_along_axis(answers.size, start, axis=1)
    slope = (np.arange(stage.shape[1]) < start + size) / size.clip(1)
    chosen = {n: (answers.size == n).sum(axis=1) for n in log_ties}
    logs = (slope * utility - stage * np.log(total)).sum(axis=1)
    logs += sum(chosen[n] * log_ties[n] for n in log_ties)
    for n in sums:  # back through the recursion
        pull = stage * math.exp(log_ties.get(n, 0)) / total
        for degree in range(n - 1, -1, -1):
            later = np.pad(sums[n][degree][:, 1:], ((0, 0), (0, 1)), constant_values=degree == 0)
            pull = pull.cumsum(axis=1) * worth ** (1 / n)
            slope -= pull * later / n
            pull = np.pad(pull[:, :-1], ((0, 0), (1, 0)))
    of_ties = [chosen[n] - (stage * parts[n] / total).sum(axis=1) for n in log_ties]
    return logs, slope, np.reshape(of_ties, (len(log_ties), len(logs))).T
