"""Exact jumps among the states that any chain has found, which no local move could join."""

from collections.abc import Sequence

import numpy as np
from scipy.special import softmax

_MOST_FOUND = 5000


def key_of(centres: np.ndarray) -> bytes:
    return centres.astype(np.int8).tobytes()


class Pool:
    """One chain's finds, and the list that all chains share. Each maps centres to their height."""

    def __init__(self) -> None:
        self.found: dict[bytes, float] = {}
        self.allow({})

    def allow(self, listed: dict[bytes, float]) -> None:
        self.listed, self.states = listed, list(listed)
        self.chances = np.cumsum(softmax([*listed.values()] or [0]))

    def note(self, centres: np.ndarray, height: float) -> None:
        if len(self.found) < _MOST_FOUND:
            self.found[key_of(centres)] = height

    def jump(self, rng: np.random.Generator, centres: np.ndarray, height: float) -> float:
        """If ``centres`` are on the list, redraw them among all that are. Returns the height."""
        if key_of(centres) not in self.listed:
            return height
        state = self.states[self.chances.searchsorted(rng.random() * self.chances[-1])]
        centres[:] = np.frombuffer(state, np.int8).reshape(centres.shape)
        return self.listed[state]


def highest(pools: Sequence[Pool]) -> np.ndarray:
    state, _ = max((find for pool in pools for find in pool.found.items()), key=lambda f: f[1])
    return np.frombuffer(state, np.int8).astype(np.int64)


def share(pools: Sequence[Pool], more: dict[bytes, float]) -> bool:
    """List all the finds and ``more``, if likely finds recur. Chains with none in common stay apart."""
    found = {state: height for pool in pools for state, height in pool.found.items()}
    again = [sum(state in pool.found for pool in pools) > 1 for state in found]
    if not found or softmax(list(found.values())) @ again < 0.05:
        return False
    for pool in pools:
        pool.allow(found | more)
    return True
