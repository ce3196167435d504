"""Fitting the model by maximum likelihood."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ranklib._core.arguments import fixed_seed, one_of, positive, whole
from ranklib._core.errors import DataError, listing, warn
from ranklib.luce._contest_model import ContestModel
from ranklib.luce._contest_result import ContestFit
from ranklib.luce._design import Design
from ranklib.luce._likelihood import Answers
from ranklib.luce._model import Model
from ranklib.luce._result import FEW_CLUSTERS, LuceFit
from ranklib.rankings import Rankings, require_rankings

_PENALTY = "a penalty such as penalty=0.1."
_SCOUTED = 2000  # distinct answers, beyond which the starts are tried on a sample


def _bounded(step: np.ndarray) -> np.ndarray:
    return step * min(1, 5 / max(np.abs(step).max(), 1e-300))


def _newton(model: Model) -> np.ndarray:
    """One segment, whose log-likelihood is concave."""
    theta = np.zeros(model.size + len(model.tie_sizes))
    value, gradient, _ = model.score(theta)
    for _ in range(200):
        step = _bounded(model.newton_step(theta, gradient))
        if (promised := step @ gradient) < 1e-9:
            return theta + step
        while (reached := model.score(theta + step))[0] < value:
            step, promised = step / 2, promised / 2
            if promised < 1e-14 * abs(value):  # lost in rounding
                return theta
        theta, (value, gradient, _) = theta + step, reached
    return theta


def _em(model: Model, theta: np.ndarray, answers: Answers, steps: int) -> np.ndarray:
    """Each M step is one of Newton's for each segment. The tie parameters wait for `_finish`."""
    for _ in range(steps):
        _, gradient, membership = model.score(theta, answers)
        coef, ties, _ = model.split(theta.copy())
        weights = membership * answers.weight + 1e-12
        for own, pull, weight in zip(coef, model.split(gradient)[0], weights, strict=True):
            curve = model.segment_information(own, answers._replace(weight=weight))
            own += _bounded(np.linalg.solve(curve + np.eye(model.size), pull))  # damped
        odds = np.log(weights.sum(axis=1) / weights[0].sum())
        theta = np.concatenate([coef.ravel(), ties, odds[1:]])
    return theta


def _finish(
    model: Model, theta: np.ndarray, answers: Answers, tolerance: float
) -> tuple[float, np.ndarray]:
    """EM creeps near the top, so a quasi-Newton search ends the climb."""
    from scipy.optimize import minimize

    def loss(at: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient, _ = model.score(at, answers)
        return -value, -gradient

    options = {"ftol": tolerance, "gtol": 1e-7, "maxcor": 30, "maxiter": 2000}
    found = minimize(loss, theta, jac=True, method="L-BFGS-B", options=options)
    return -found.fun, found.x


def _random_starts(
    model: Model, single: np.ndarray, segments: int, starts: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Equal segments, about as far from the common fit as raters can tell."""
    coef, ties, _ = model.split(single)
    spread = np.sqrt(len(model.data.items) / model.size)
    for _ in range(starts):
        noise = spread * rng.normal(size=(segments, model.size))
        yield np.concatenate([(coef + noise).ravel(), ties, np.zeros(segments - 1)])


def _small_starts(
    model: Model, fewer: np.ndarray, answers: Answers, starts: int
) -> Iterator[np.ndarray]:
    """A fit with a segment fewer, and a small, firm segment at an answer that it finds too common."""
    coef, ties, log_shares = model.split(fewer)
    logs = np.array([model.logs(answers, model.z @ own, ties)[0] for own in coef])
    expected = np.log(answers.weight.sum()) + np.logaddexp.reduce(logs + log_shares[:, None])
    surprise = answers.weight * (np.log(answers.weight) - expected)
    for k, at in enumerate(np.argsort(-surprise, kind="stable").repeat(2)[:starts]):
        alone = answers.rows(np.array([at]))._replace(weight=np.array([[3.0, 30.0][k % 2]]))
        own = np.append(np.zeros(model.size), ties)
        for _ in range(8):
            pull = model.score(own, alone)[1][: model.size] - 0.1 * own[: model.size]
            curve = model.segment_information(own[: model.size], alone) + 0.1 * np.eye(model.size)
            own[: model.size] += _bounded(np.linalg.solve(curve, pull))
        odds = np.append(log_shares[1:], np.log(0.1)) - log_shares[0]
        yield np.concatenate([coef.ravel(), own, odds])


def _mixture(
    model: Model, single: np.ndarray, segments: int, starts: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """The best parameters, with the largest segment first, and the height that each start reached."""
    rng, sample = np.random.default_rng(seed), model.answers.rows(model.answers.weight > 0)
    if len(sample.weight) > _SCOUTED:
        counts = rng.multinomial(_SCOUTED, sample.weight / sample.weight.sum())
        sample = sample._replace(weight=1.0 * counts).rows(counts > 0)
    fewer = single
    if segments > 2:
        fewer = _mixture(model, single, segments - 1, starts // 3 + 1, seed)[0]
    small = list(_small_starts(model, fewer, sample, starts // 3))
    thetas = [*_random_starts(model, single, segments, starts - len(small), rng), *small]
    ends = [_finish(model, _em(model, theta, sample, 3), sample, 1e-8) for theta in thetas]
    ends.sort(key=lambda end: -end[0])
    distinct = {round(value, 1): theta for value, theta in ends[::-1]}
    finals = [_finish(model, distinct[v], model.answers, 1e-15) for v in sorted(distinct)[-3:]]
    coef, ties, log_shares = model.split(max(finals, key=lambda end: end[0])[1])
    order = np.argsort(-log_shares)
    theta = np.concatenate([coef[order].ravel(), ties, log_shares[order[1:]] - log_shares.max()])
    return theta, np.array([value - ends[0][0] for value, _ in ends])


def kinds(design: Design, segments: int) -> tuple[Any, Any]:
    """The classes of the model and of its result."""
    return (ContestModel, ContestFit) if design.is_sparse and segments == 1 else (Model, LuceFit)


def fit(
    data: Rankings,
    formula: str = "item",
    *,
    attributes: Mapping[str, Any] | None = None,
    reference: Any = None,
    ties: str = "unreported",
    penalty: float = 0.0,
    segments: int = 1,
    starts: int = 20,
    seed: int | np.random.Generator | None = None,
    weights: str | None = None,
    cluster: str | None = None,
) -> LuceFit:
    """Fit the Plackett-Luce model to complete, partial or tied rankings, or to pairs.

    Parameters
    ----------
    data : Rankings
    formula : str
        An item's log worth, in terms of ``item``, the raters' covariates and the attributes:
        ``"item + item:age"`` lets each worth change with age, and ``"price"`` explains the worths.
        For matches, ``"item + first"`` gives the side named first an advantage.
    attributes : mapping, optional
        For each name, a Series with a value an item, or a DataFrame with a column an item and a
        row for each row of the data.
    reference : str, optional
        The item whose log worth is 0; by default the first.
    ties : {"unreported", "davidson"}
        Tied items have an order that we did not see, or a tie is an outcome with its own parameter.
    penalty : float
        The precision of a normal prior on the centred log worths. It keeps all estimates finite.
    segments, starts : int
        How many kinds of rater there are, each with its own coefficients; and, for more than one,
        from how many starts to climb. Two thirds are random, and the rest have one small segment.
    seed : int or Generator, optional
        For those starts.
    weights : str, optional
        The covariate that holds survey weights. Standard errors are then sandwich ones.
    cluster : str, optional
        A covariate, such as the judge, whose rows are not independent. The errors allow for that.

    Examples
    --------
    >>> fit(rl.Rankings.from_orderings(["a > b", "b > a"], counts=[3, 1])).worths().round(2).to_dict()
    {'a': 0.75, 'b': 0.25}
    """
    require_rankings(data)
    one_of("ties", ties, ["unreported", "davidson"])
    segments, starts = whole("segments", segments, 1), whole("starts", starts, 1)
    penalty = positive("penalty", penalty) if penalty != 0 else 0.0
    first = data.items[0 if reference is None else data._position(reference)]
    design = Design(formula, data, first, attributes or {})
    make, finish = kinds(design, segments)
    model = make(data, design, ties, penalty, weights, cluster)
    if not penalty and f"item[{design.levels[1]}]" in design.names:
        model.refuse_unbeaten()
    result = finish(model, _newton(model), np.zeros(1), None)
    if lost := list(result.params.index[result.params.isna()]):
        cure = "Simplify the formula, or pass " + ("a larger penalty." if penalty else _PENALTY)
        if any(name.startswith("log tie") for name in lost):  # no penalty reaches those
            cure = 'Pass ties="unreported"' + ("." if penalty else f", with {_PENALTY}")
        raise DataError(
            f"No finite maximum exists, or no single one, for {listing(lost)}: the data never go against "
            f"them, or say nothing of them. {cure}"
        )
    if segments > 1:
        seed = fixed_seed(seed)
        result = LuceFit(model, *_mixture(model, result._theta, segments, starts, seed), seed)
    if result.problems:
        warn(" ".join(result.problems))
    if 1 < len(model.clusters) < FEW_CLUSTERS:
        warn(result._cautions()[-1], UserWarning)
    return result
