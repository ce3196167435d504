"""Leaderboards beside evalica and choix, on one core."""

import numpy as np
import pandas as pd
from scipy.special import expit

import ranklib as rl
from tests.benchmarks.measuring import cores, in_own_environment, python, rounded, table, timed

_PEAK = """
import sys
from tests.benchmarks.measuring import peak_kilobytes
from tests.benchmarks.matches import fitted, votes
fitted(votes(*map(int, sys.argv[1:]))).leaderboard()
print(peak_kilobytes() / 1024)
"""


def votes(n: int, p: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    strengths, left = rng.normal(0, 0.7, p), rng.integers(p, size=n)
    right, names = (left + rng.integers(1, p, n)) % p, np.array([f"model {k}" for k in range(p)])
    winner = np.where(rng.random(n) < expit(strengths[left] - strengths[right]), "left", "right")
    return pd.DataFrame({"left": names[left], "right": names[right], "winner": winner})


def fitted(frame: pd.DataFrame) -> rl.luce.LuceFit:
    return rl.luce.fit(rl.Rankings.from_matches(frame, "left", "right", winner="winner"))


def _seconds(frame: pd.DataFrame, wanted: str) -> float:
    return np.median([timed(lambda: getattr(fitted(frame), wanted))[0] for _ in range(5)])


def _row(n: int, p: int) -> list[str]:
    frame = votes(n, p)
    board = fitted(frame).leaderboard().sort_index()
    given = {name: frame[name].to_numpy(str) for name in frame}
    peers = [in_own_environment("matches", name=name, **given) for name in ("evalica", "choix")]
    for peer in peers:
        np.testing.assert_allclose((peer["answer"] - board["utility"]) / board["se"], 0, atol=0.01)
    times = [
        _seconds(frame, "params"),
        _seconds(frame, "bse"),
        *(peer["seconds"] for peer in peers),
    ]
    memory = rounded(float(python("-c", _PEAK, n, p)))
    return [f"{n:,} among {p:,}", *(f"{rounded(1000 * t)} ms" for t in times), f"{memory} MB"]


def matches() -> str:
    with cores(1):
        rows = [_row(n, p) for n, p in [(500_000, 100), (50_000, 300), (100_000, 2000)]]
        growth = [rounded(_seconds(votes(n, 300), "bse")) for n in (50_000, 500_000, 5_000_000)]
    header = ["matches", "ours", "with all standard errors", "evalica", "choix", "our peak memory"]
    return (
        f"{table(header, rows)}\n\nAmong 300 items, 50,000, 500,000 and 5 million matches take "
        f"{growth[0]}, {growth[1]} and {growth[2]} s with their standard errors."
    )
