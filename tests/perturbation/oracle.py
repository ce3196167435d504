"""The posterior by brute force, written from the paper with none of ranklib's tables."""

import itertools
import math
from collections import Counter
from functools import cache

import numpy as np
from scipy.special import gammaln


def inverse(r):
    return tuple(r.index(i) for i in range(len(r)))


def cycles(r):
    left, found = set(r), 0
    while left:
        i, found = left.pop(), found + 1
        while r[i] in left:
            left.remove(i := r[i])
    return found


def cayley(p, precision):
    return [math.exp(precision * cycles(r)) for r in itertools.permutations(range(p))]


def posterior(groups, a, errors="positions", prior=None):
    """Each group is a list of (ranks, count). NaN compares with nothing; equal ranks are a tie.

    Returns the central rankings' marginals, theta's mean, and the log marginal likelihood.
    """
    p = len(groups[0][0][0])
    rankings = list(itertools.permutations(range(p)))
    prior = np.ones((len(groups), len(rankings))) if prior is None else np.array(prior, float)
    prior = prior / prior.sum(axis=1, keepdims=True)

    @cache
    def error(y, centre):
        y, centre = (inverse(y), inverse(centre)) if errors == "items" else (y, centre)
        return rankings.index(tuple(y[i] for i in inverse(centre)))

    @cache
    def completions(seen, count):
        pairs = [(i, k) for i in range(p) for k in range(p) if seen[i] < seen[k]]
        allowed = [y for y in rankings if all(y[i] < y[k] for i, k in pairs)]
        return [
            (chosen, math.factorial(count) // math.prod(map(math.factorial, chosen.values())))
            for chosen in map(Counter, itertools.combinations_with_replacement(allowed, count))
        ]

    def laws(group, centre):
        """Every vector of error counts that this group could have, with its multiplicity."""
        found = Counter()
        for parts in itertools.product(*(completions(tuple(seen), n) for seen, n in group)):
            m = [0] * len(rankings)
            for y, n in (pair for chosen, _ in parts for pair in chosen.items()):
                m[error(y, centre)] += n
            found[tuple(m)] += math.prod(ways for _, ways in parts)
        return np.array(list(found)), np.array(list(found.values()), float)

    options = [[laws(group, centre) for centre in rankings] for group in groups]
    total = sum(count for group in groups for _, count in group)
    central, theta = np.zeros(prior.shape), np.zeros(len(rankings))
    for state in itertools.product(range(len(rankings)), repeat=len(groups)):
        alpha, ways = np.array([a], float), np.ones(1)  # a row for each way to complete all groups
        for m, times in (options[j][r] for j, r in enumerate(state)):
            alpha, ways = (alpha[:, None] + m).reshape(-1, len(a)), np.outer(ways, times).ravel()
        logs = (gammaln(alpha) - gammaln(a)).sum(axis=1) + gammaln(sum(a)) - gammaln(sum(a) + total)
        weights = np.exp(logs) * ways * prior[range(len(groups)), state].prod()
        central[range(len(groups)), state] += weights.sum()
        theta += weights @ alpha / (sum(a) + total)
    evidence = central[0].sum()
    return central / evidence, theta / evidence, math.log(evidence)


def from_counts(table):
    p = {2: 2, 6: 3, 24: 4}[len(table[0])]
    rankings = list(itertools.permutations(range(1, p + 1)))
    return [[(y, int(n)) for y, n in zip(rankings, row, strict=True) if n] for row in table]
