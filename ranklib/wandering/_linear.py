"""Linear algebra for small matrices, in compiled code.

At these sizes plain loops beat LAPACK, compile faster, and round alike on every processor.
"""

import math

import numpy as np
from numpy.random import Generator

from ranklib._core.jit import inline, kernel, leaf
from ranklib.mcmc._random import normal


@kernel
def cholesky(matrix: np.ndarray, ridge: float) -> np.ndarray:
    """The lower Cholesky factor of matrix + ridge × I, from the lower triangle.

    Columns past the matrix's rank may be NaN.
    """
    root = np.zeros(matrix.shape)
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            root[i, j] = math.sqrt(rest + ridge) if i == j else rest / root[j, j]
    return root


@inline
def forward(root: np.ndarray, vector: np.ndarray) -> None:
    """Overwrite v with L⁻¹v."""
    for i in range(len(vector)):
        rest = vector[i]
        for k in range(i):
            rest -= root[i, k] * vector[k]
        vector[i] = rest / root[i, i]


@inline
def backward(root: np.ndarray, vector: np.ndarray) -> None:
    """Overwrite v with L⁻ᵀv."""
    for i in range(len(vector) - 1, -1, -1):
        vector[i] /= root[i, i]
        for k in range(i):
            vector[k] -= root[i, k] * vector[i]


@inline
def solve(root: np.ndarray, vector: np.ndarray) -> None:
    """Overwrite v with (LLᵀ)⁻¹v."""
    forward(root, vector)
    backward(root, vector)


@leaf
def draw_normal(rng: Generator, root: np.ndarray, vector: np.ndarray) -> None:
    """Overwrite b with a draw from N(P⁻¹b, P⁻¹), where ``root`` is the Cholesky factor of P."""
    forward(root, vector)
    for i in range(len(vector)):
        vector[i] += normal(rng)
    backward(root, vector)


@kernel
def cross(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """leftᵀ right."""
    out = np.zeros((left.shape[1], right.shape[1]))
    for a in range(left.shape[1]):
        for b in range(right.shape[1]):
            total = 0.0
            for i in range(len(left)):
                total += left[i, a] * right[i, b]
            out[a, b] = total
    return out


@kernel
def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left right."""
    out = np.zeros((len(left), right.shape[1]))
    for i in range(len(left)):
        for k in range(len(right)):
            for b in range(right.shape[1]):
                out[i, b] += left[i, k] * right[k, b]
    return out


@kernel
def assign(target: np.ndarray, source: np.ndarray) -> None:
    """Copy a matrix. NumPy's own way is slow to compile."""
    for i in range(len(source)):
        for t in range(source.shape[1]):
            target[i, t] = source[i, t]


@kernel
def scaled(matrix: np.ndarray, factor: float) -> np.ndarray:
    out = np.zeros(matrix.shape)
    for i in range(len(matrix)):
        for t in range(matrix.shape[1]):
            out[i, t] = factor * matrix[i, t]
    return out
