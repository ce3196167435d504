"""A sparse Cholesky factor whose pattern is worked out once, and whose values change every sweep."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from ranklib._core.jit import leaf, span
from ranklib.mcmc._random import normal


class Sparse(NamedTuple):
    """The lower triangle of Z'WZ by columns, diagonal first, with room for the factor's fill."""

    place: np.ndarray  # each unknown's column
    column: np.ndarray  # those of each row of Z's ones
    start: np.ndarray
    row: np.ndarray
    gram: np.ndarray
    target: np.ndarray  # the entry that each step of the elimination changes


def analyse(nodes: np.ndarray, weights: np.ndarray, size: int, most_work: int) -> Sparse | None:
    """Plan the factor, if it is affordable. Row c of Z has ones at ``nodes[c]``."""
    cell = np.repeat(np.arange(len(nodes)), nodes.shape[1])
    design = coo_array((np.ones(nodes.size), (cell, nodes.ravel())), (len(nodes), size)).tocsr()
    gram = (design.T @ design.multiply(weights[:, None])).tocsr()
    linked = [set(row) - {i} for i, row in enumerate(gram.tolil().rows)]

    # Minimum degree: always eliminate the unknown with the fewest neighbours.
    queue, place, work = sorted((len(s), i) for i, s in enumerate(linked)), np.full(size, -1), 0
    columns: list[list[int]] = []
    while queue:
        degree, i = heapq.heappop(queue)
        if place[i] >= 0 or degree != len(linked[i]):
            continue
        if (work := work + degree * (degree + 1) // 2) > most_work:
            return None
        place[i] = len(columns)
        columns.append([i, *linked[i]])
        for other in linked[i]:
            linked[other] |= linked[i]
            linked[other] -= {i, other}
            heapq.heappush(queue, (len(linked[other]), other))

    rows = [np.sort(place[members]) for members in columns]
    keys = np.concatenate([k * size + row for k, row in enumerate(rows)])
    pairs = {n: np.triu_indices(n) for n in {len(row) - 1 for row in rows}}
    changed = [
        row[1:][pairs[len(row) - 1][0]] * size + row[1:][pairs[len(row) - 1][1]] for row in rows
    ]
    entries, values = gram.tocoo(), np.zeros(len(keys))
    low, high = np.sort(place[np.array(entries.coords)], axis=0)
    values[np.searchsorted(keys, low * size + high)] = entries.data
    target = np.searchsorted(keys, np.concatenate(changed)).astype(np.uint32)
    start, row = np.cumsum([0, *map(len, rows)]), (keys % size).astype(np.uint32)
    return Sparse(place, place[nodes].astype(np.uint32), start, row, values, target)


@leaf
def factor(sparse: Sparse, diagonal: np.ndarray, vector: np.ndarray, out: np.ndarray) -> float:
    """Factor gram + diagonal as LDL' into ``out``, and solve L against ``vector`` in place.

    Returns the log of the Gaussian integral, (v'A⁻¹v − log det A) / 2.
    """
    start, row, target, gram = sparse.start, sparse.row, sparse.target, sparse.gram
    for i in range(len(out)):
        out[i] = gram[i]
    step, total = np.uint64(0), 0.0
    for k in range(len(vector)):
        pivot = out[start[k]] = out[start[k]] + diagonal[k]
        inverse = 1 / pivot
        total += vector[k] ** 2 * inverse - np.log(pivot)
        for a in span(start[k] + 1, start[k + 1]):
            ratio = out[a] * inverse
            vector[row[a]] -= ratio * vector[k]
            for b in span(a, start[k + 1]):
                out[target[step]] -= ratio * out[b]
                step += np.uint64(1)
            out[a] = ratio
    return total / 2


@leaf
def draw(
    rng: np.random.Generator, sparse: Sparse, factored: np.ndarray, vector: np.ndarray
) -> None:
    """After `factor`, overwrite ``vector`` with a draw from N(A⁻¹v, A⁻¹)."""
    start, row = sparse.start, sparse.row
    for k in range(len(vector) - 1, -1, -1):
        pivot = factored[start[k]]
        value = (vector[k] + np.sqrt(pivot) * normal(rng)) / pivot
        for a in span(start[k] + 1, start[k + 1]):
            value -= factored[a] * vector[row[a]]
        vector[k] = value
