"""Products, Cholesky factors and normal draws, in compiled code.

A sweep has about a hundred products of matrices with a few rows, where calling BLAS or LAPACK takes
longer than a plain loop. Products over all the judges use ``@``.
"""

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import kernel
from ranklib.mcmc._random import normal


@kernel
def dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """``left @ right``, for small matrices."""
    out = np.empty((len(left), right.shape[1]))
    for i in range(len(left)):
        for j in range(right.shape[1]):
            total = 0.0
            for k in range(len(right)):
                total += left[i, k] * right[k, j]
            out[i, j] = total
    return out


@kernel
def cholesky(matrix: np.ndarray, ridge: float) -> np.ndarray:
    """The lower triangle L for which LL' = matrix + ridge × I. Columns past its rank may be NaN."""
    root = np.zeros(matrix.shape)
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            root[i, j] = np.sqrt(rest + ridge) if i == j else rest / root[j, j]
    return root


@kernel
def inverse_root(matrix: np.ndarray, ridge: float) -> np.ndarray:
    """The inverse R of that triangle, so that R'R is the inverse of matrix + ridge × I."""
    root, inverse = cholesky(matrix, ridge), np.zeros(matrix.shape)
    for i in range(len(root)):
        inverse[i, i] = 1 / root[i, i]
        for j in range(i):
            for k in range(j, i):
                inverse[i, j] -= root[i, k] * inverse[k, j] * inverse[i, i]
    return inverse


@kernel
def draw_normal(
    rng: Generator, precision: np.ndarray, ridge: float, totals: np.ndarray
) -> np.ndarray:
    """For each row t of ``totals``, a draw from N(Q⁻¹t, Q⁻¹), where Q = precision + ridge × I."""
    root = inverse_root(precision, ridge)
    standard = dot(totals, root.T)
    for i in range(len(standard)):
        for t in range(len(root)):
            standard[i, t] += normal(rng)
    return dot(standard, root)
