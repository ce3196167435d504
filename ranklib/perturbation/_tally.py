"""Rankings as the model sees them: how many raters of each group gave each distinct answer."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ranklib import permutations
from ranklib._core.errors import DataError
from ranklib._core.groups import as_list, split
from ranklib._core.midranks import distinct_rows
from ranklib._core.orderings import ranking_name
from ranklib.perturbation._algebra import algebra
from ranklib.rankings import Rankings, require_rankings

_MOST_CELLS = 2_000_000  # groups times rankings; the samplers hold several such tables a chain


class Table:
    """Answer u allows the full rankings ``members[start[u]:start[u + 1]]``.

    Rankings are indexed here by what the errors act on; ``public`` turns that into the index of
    the rank vector, and back.
    """

    def __init__(self, data: Rankings, by: str | Sequence[str] | None, errors: str) -> None:
        require_rankings(data)
        self.data, self.by, self.errors = data, list(dict.fromkeys(as_list(by))), errors
        self.algebra = algebra(len(data.items))
        self.size = len(self.algebra.ranks)
        self.public = self.algebra.working(errors)
        group, self.groups = split(data.covariates, data.counts, by)
        if len(self.groups) * self.size > _MOST_CELLS:
            raise DataError(
                f"{len(self.groups):,} groups are too many for {len(data.items)} items; the most "
                f"is {_MOST_CELLS // self.size:,}. Is a covariate in by= continuous, or an id?"
            )
        self.group = group
        self.raters = np.bincount(group, data.counts).astype(np.int64)

        present = data.counts > 0
        answers, answer = distinct_rows(data.filled()[present])
        weights = np.zeros((len(self.groups), len(answers)), np.int64)
        np.add.at(weights, (group[present], answer), data.counts[present])
        allowed = [self.public[self.allowed(row)] for row in answers]
        # An answer that allows every ranking has likelihood 1, whatever the parameters.
        telling = [u for u, members in enumerate(allowed) if len(members) < self.size]
        if not telling:
            raise DataError("No rater put any item above another, so there is nothing to fit.")
        self.weights = np.ascontiguousarray(weights[:, telling])
        self.members = np.concatenate([allowed[u] for u in telling])
        self.start = np.cumsum([0] + [len(allowed[u]) for u in telling])
        self.complete = len(self.members) == len(telling)

    def allowed(self, answer: np.ndarray) -> np.ndarray:
        if (np.sort(answer) == np.arange(1, len(answer) + 1)).all():
            return np.atleast_1d(permutations.lexicographic_index(answer))
        above, below = np.nonzero(answer[:, None] < answer)
        ranks = self.algebra.ranks
        return np.flatnonzero((ranks[:, above] < ranks[:, below]).all(axis=1))

    def counts(self) -> np.ndarray:
        """The (group, ranking) counts of complete data."""
        counts = np.zeros((len(self.groups), self.size), np.int64)
        counts[:, self.members] = self.weights
        return counts

    @cached_property
    def names(self) -> pd.Index:
        """The rankings as 'a > b > c', in the order of their rank vectors."""
        names = [ranking_name(row, self.data.items) for row in self.algebra.ranks]
        return pd.Index(names, name="ranking")

    def index_of(self, ordering: object) -> int:
        """The position in ``names`` of an ordering, written in any accepted way."""
        return int(permutations.lexicographic_index(self.data._full_ranks(ordering)))

    def frame(self, values: np.ndarray) -> pd.DataFrame:
        """Label a (group, ranking) array that is indexed by what the errors act on."""
        return pd.DataFrame(values[:, self.public], index=self.groups, columns=self.names)
