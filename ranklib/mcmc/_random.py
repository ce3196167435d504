"""Random numbers in compiled code. numba would compile the generator's own methods anew for each
kind of kernel, which takes over a second."""

from numpy.random import Generator

from ranklib._core.jit import inline, leaf


@inline
def uniform(rng: Generator) -> float:
    return rng.random()


@leaf
def normal(rng: Generator) -> float:
    return rng.standard_normal()


@leaf
def exponential(rng: Generator) -> float:
    return rng.standard_exponential()


@leaf
def gamma(rng: Generator, shape: float) -> float:
    return rng.standard_gamma(shape)


@inline
def accept(rng: Generator, log_ratio: float) -> bool:
    """The Metropolis rule. NaN is a rejection."""
    return -exponential(rng) < log_ratio
