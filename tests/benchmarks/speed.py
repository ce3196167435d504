"""Each model beside its peers, on one core; and four chains on two cores beside one."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from tests.benchmarks import jobs
from tests.benchmarks.contest import ROUNDS, Sampler, Score, contest
from tests.benchmarks.measuring import cores, in_own_environment, ratio, rounded, table, timed
from tests.benchmarks.peers import sandwich, supplement


def _ours(fit: partial, quantities: Callable[[Any], np.ndarray], **options: Any) -> Sampler:
    """The whole call is timed: set-up, warm-up, sampling and the check of convergence."""
    fit(**options | {"draws": 10, "warmup": 10})  # compiles

    def sample(seed: int) -> tuple[float, np.ndarray]:
        seconds, result = timed(fit, chains=1, seed=seed, progress=False, **options)
        return seconds, quantities({name: v.to_numpy()[0] for name, v in result.posterior.items()})

    return sample


def _peer(
    run: Callable[..., Any], quantities: Callable[[Any], np.ndarray], **given: Any
) -> Sampler:
    """A peer times itself, and leaves out its set-up, compilation and warm-up."""

    def sample(seed: int) -> tuple[float, np.ndarray]:
        found = run(**given, seed=seed)
        return float(found["seconds"]), quantities(found)

    return sample


def _row(job: str, scores: dict[str, Score], ours: str, peer: str) -> list[str]:
    mine, theirs = scores[ours], scores[peer]
    print(f"  least ESS {mine.ess:.0f} and {theirs.ess:.0f}; z {max(mine.z, theirs.z):.1f}")
    return [
        job,
        peer,
        rounded(mine.rate),
        rounded(theirs.rate),
        ratio(mine.rate / theirs.rate),
    ]


def _fastest(scores: dict[str, Score], *names: str) -> str:
    return max(names, key=lambda name: scores[name].rate)


def _perturbation() -> Iterator[list[str]]:
    fit = jobs.sushi()
    short = fit(draws=10, warmup=10)
    layout, toro = short._table, short.data.items.index("toro")
    # Each group's usual ranking relative to the largest's, which a sampler can be slow to leave.
    usual = short._table.public[fit(sampler="orbit", seed=1).posterior["central"].to_numpy()]

    def relative(central: np.ndarray) -> np.ndarray:
        back = layout.cayley.inverse[central[..., [layout.raters.argmax()]]]
        return layout.cayley.times(back, central)

    usual = [np.bincount(column).argmax() for column in np.concatenate(relative(usual)).T]

    def quantities(drawn: Any, working: bool = False) -> np.ndarray:
        central = drawn["central"] if working else layout.public[drawn["central"]]
        first = (layout.cayley.ranks[layout.public, toro] == 1)[central]
        columns = drawn["theta"], first, first.all(axis=1), relative(central) == usual
        return np.column_stack(columns).astype(np.float32)

    def default(seed: int, chains: int) -> tuple[float, np.ndarray]:
        """One such fit is over too soon to time, so this joins forty chains' worth."""
        seeds = range(100 * seed, 100 * seed + 40 // chains)
        runs = [timed(fit, chains=chains, seed=each, progress=False) for each in seeds]
        drawn = {
            name: np.concatenate([chain for _, run in runs for chain in run.posterior[name].values])
            for name in ("theta", "central")
        }
        kept = 80_000 / len(drawn["theta"])  # some fits go on, and rounds must be of one length
        return kept * sum(seconds for seconds, _ in runs), quantities(drawn)[:80_000]

    peer = "the paper's sandwich in NumPy"
    given = {"counts": layout.counts(), "a": short.concentration, "draws": 100_000, "warmup": 500}
    scores = contest(
        {
            peer: _peer(sandwich.run, partial(quantities, working=True), **given),
            "orbit": _ours(fit, quantities, sampler="orbit", draws=500_000),
            "long": _ours(fit, quantities, draws=100_000),
            "short": partial(default, chains=1),
            "default": partial(default, chains=4),
        }
    )
    yield _row("`orbit`", scores, "orbit", peer)
    yield _row("default, 100,000 draws", scores, "long", peer)
    yield _row("default, 2,000 draws", scores, "short", peer)
    yield _row("default, 4 chains of 2,000", scores, "default", peer)


def _invariants(drawn: Any) -> np.ndarray:
    mean, points = drawn["mean_vector"], drawn["points"]
    lengths = [np.linalg.norm(vectors, axis=-1) for vectors in (points, mean)]
    return np.column_stack([(points * mean[:, None]).sum(axis=-1), *lengths])


def _wandering(fit: partial) -> Iterator[list[str]]:
    data, _, variance = fit.args
    start = fit(chains=1, draws=10, seed=1).posterior.isel(chain=0, draw=-1)
    given = {"ranks": data.to_frame()[data.items].to_numpy(), "variance": variance}
    given |= {key: start[key].to_numpy() for key in ("mean_vector", "points")}
    nuts, own = partial(in_own_environment, "nuts"), "the paper's sampler, compiled"
    scores = contest(
        {
            "default": _ours(fit, _invariants, draws=15_000),
            "NUTS in NumPyro": _peer(nuts, _invariants, **given, draws=4000, warmup=1000),
            own: _ours(fit, _invariants, sampler="gibbs", draws=5000, warmup=50, thin=30),
        }
    )
    yield _row("default", scores, "default", "NUTS in NumPyro")
    yield _row("default", scores, "default", own)


def _joint(fit: partial, thin: int) -> Iterator[list[str]]:
    def everything(drawn: Any) -> np.ndarray:
        return np.hstack([values for key, values in drawn.items() if key != "seconds"])

    short, peer = fit(draws=10, warmup=10), "the supplement's sampler in NumPy"
    given = {"layout": short._design.layout, "priors": short._priors, "warmup": 3000}
    copies = {
        f"the same compiled, `{update}`": _ours(
            fit, everything, update=update, draws=3000, warmup=200, thin=thin
        )
        for update in ("single", "block")
    }
    scores = contest(
        {
            "default": _ours(fit, everything, draws=10_000),
            peer: _peer(supplement.run, everything, **given, draws=4000, thin=15),
        }
        | copies
    )
    yield _row("default", scores, "default", peer)
    yield _row("default", scores, "default", _fastest(scores, *copies))


def _on_one_core(rows: Iterator[list[str]]) -> str:
    with cores(1):
        return table(["sampler", "against", "ours", "theirs", "ratio"], list(rows))


def sushi() -> str:
    return _on_one_core(_perturbation())


def simulated() -> str:
    return _on_one_core(_wandering(jobs.simulated()))


def goldberg() -> str:
    return _on_one_core(_wandering(jobs.goldberg()))


def primates() -> str:
    return _on_one_core(_joint(jobs.primates(), 60))


def bakeoff() -> str:
    return _on_one_core(_joint(jobs.bakeoff(), 20))


def mub() -> str:
    rows = []
    for name, raters, repeats in [
        ("`univer`", None, 7),
        ("200,000 raters", 200_000, 1),
    ]:
        fit, ours, theirs = jobs.univer(raters), [], []

        def with_errors(fit: partial = fit) -> tuple[np.ndarray, np.ndarray]:
            result = fit()
            return result.params.to_numpy(), result.bse.to_numpy()

        with cores(1):
            params, bse = with_errors()
            for _ in range(ROUNDS):
                peer = in_own_environment("cub", table=fit.args[0].to_numpy(float), repeats=repeats)
                # cubmods stops its EM a little short of the maximum.
                np.testing.assert_allclose((peer["params"] - params) / bse, 0, atol=0.05)
                np.testing.assert_allclose(peer["bse"], bse, rtol=0.01)
                theirs.append(peer["seconds"])
                ours.append(np.median([timed(with_errors)[0] for _ in range(5 * repeats)]))
        times = [f"{rounded(1000 * np.mean(seconds))} ms" for seconds in (ours, theirs)]
        rows.append([name, *times, ratio(sum(theirs) / sum(ours))])
    return table(["data", "ours", "cubmods", "ratio"], rows)


def chains() -> str:
    rows = []
    for job in (jobs.sushi, jobs.goldberg, jobs.bakeoff):
        fit, seconds = partial(job(), seed=1, progress=False), np.zeros(2)
        expected = fit().posterior
        for count in [1, 2] * 7:
            with cores(count):
                taken, result = timed(fit)
            if not result.posterior.identical(expected):
                raise RuntimeError(f"{job.__name__} gives other draws on {count} cores.")
            seconds[count - 1] += taken / 7
        times = [f"{rounded(value)} s" for value in seconds]
        rows.append([job.__name__, *times, ratio(seconds[0] / seconds[1])])
    return table(["data", "one core", "two cores", "ratio"], rows)
