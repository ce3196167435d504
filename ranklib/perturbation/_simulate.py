"""Rankings from a table of counts, and from the model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ranklib import permutations
from ranklib._core.arguments import whole
from ranklib._core.errors import DataError
from ranklib.perturbation._gibbs.cayley_table import cayley_table, items_for
from ranklib.perturbation._prior import chosen_concentration
from ranklib.rankings import Rankings


def tabled(counts: np.ndarray, items: Sequence[str], groups: pd.DataFrame) -> Rankings:
    """Rankings from (group, rank vector) counts, given each group's covariates."""
    group, ranking = np.nonzero(counts)
    ranks = pd.DataFrame(cayley_table(len(items)).ranks[ranking], columns=items)
    covariates = groups.iloc[group].reset_index(drop=True)
    return Rankings.from_ranks(ranks, covariates, counts[group, ranking])


def from_table(counts: ArrayLike, items: Sequence[str] | None = None) -> Rankings:
    """Rankings from counts: a row a group, and a column a rank vector, in lexicographic order.

    The covariate ``group`` numbers the rows from 1. Items are a, b, c, ... unless named.

    >>> from_table([[3, 1]]).frequencies().to_dict()
    {'a > b': 3, 'b > a': 1}
    """
    table = np.atleast_2d(counts)
    p = items_for(table.shape[1])
    if items is not None and len(items) != p:
        raise DataError(
            f"{table.shape[1]} columns are the rankings of {p} items, not {len(items)}."
        )
    groups = pd.DataFrame({"group": np.arange(1, len(table) + 1)})
    return tabled(table, list("abcdefg"[:p] if items is None else items), groups)


def draw_counts(
    rng: np.random.Generator, p: int, theta: np.ndarray, central: Any, raters: Any, errors: str
) -> np.ndarray:
    """(group, rank vector) counts around the central rank vectors with these indices."""
    tables = cayley_table(p)
    working = tables.working(errors)
    laws = [theta[tables.error[working, working[r]]] for r in central]
    return np.array([rng.multinomial(n, q / q.sum()) for n, q in zip(raters, laws, strict=True)])


def simulate(
    central: Any,
    raters: int | Sequence[int],
    precision: float | None = None,
    errors: str = "positions",
    *,
    concentration: ArrayLike | None = None,
    theta: ArrayLike | None = None,
    seed: int | np.random.Generator | None = None,
) -> Rankings:
    """Draw rankings from the model.

    ``central`` is one ordering, such as ``"a > b > c"``, or a mapping from groups to orderings;
    the groups become the covariate ``group``. ``raters`` is the size of every group, or of each.
    The errors have probabilities ``theta``, or else ones drawn from the prior that ``precision``
    or ``concentration`` sets. Items are in the first ordering's order.

    >>> simulate({"north": "a > b > c", "south": "c > b > a"}, 50, precision=1, seed=1).n_raters
    100
    """
    rng = np.random.default_rng(seed)
    centres = central if isinstance(central, Mapping) else {"all": central}
    truth = Rankings.from_orderings(list(centres.values()))
    p = len(truth.items)
    size = len(cayley_table(p).ranks)
    index = permutations.lexicographic_index([truth._full_ranks(c) for c in centres.values()])
    sizes = [whole("raters", n, 1) for n in np.ravel(raters)]
    if len(sizes) not in (1, len(centres)):
        raise ValueError(f"raters has {len(sizes)} sizes for {len(centres)} groups.")
    if sum(option is not None for option in (precision, concentration, theta)) != 1:
        raise ValueError("Give exactly one of precision, concentration and theta.")
    if theta is None:
        theta = rng.dirichlet(chosen_concentration(p, precision, concentration))
    law = np.array(theta, float)
    if law.shape != (size,) or not (law >= 0).all() or not np.isclose(law.sum(), 1):
        raise ValueError(f"theta must hold {size} probabilities that sum to 1.")
    counts = draw_counts(rng, p, law, index, np.broadcast_to(sizes, len(centres)), errors)
    return tabled(counts, truth.items, pd.DataFrame({"group": list(centres)}))
