"""What a list of matches shows: the leaderboard, the first side's advantage, and the draws."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ranklib import luce
from ranklib._core.errors import DataError, joined, silenced
from ranklib.io._words import MARKS
from ranklib.rankings import Rankings

_PENALTY = 0.1


def _sides_vary(data: Rankings) -> bool:
    """Whether being first means something: not if the winner is, or the earlier in some fixed order."""
    assert data._matches is not None
    played, p = data._matches[data.counts > 0], len(data.items)
    graph = coo_array((np.ones(len(played), bool), played.sides.T), (p, p))
    circles = connected_components(graph, connection="strong")[0] < p
    return circles and 0 in played.score and 1 in played.score


def _is_mirrored(data: Rankings) -> bool:
    """Whether each match is listed again from the other side, as in tables of team and opponent."""
    table = data.to_matches().iloc[:, :4].groupby(["first", "second", "score"], observed=True).sum()
    counts = table["count"].to_dict()
    mirrored = {(b, a, 1 - score): n for (a, b, score), n in counts.items()}
    return len(counts) > 6 and mirrored == counts


def contest_fit(data: Rankings, weights: str | None, cluster: str | None) -> luce.LuceFit:
    """With an advantage if there can be one, and with a mild penalty if nothing else is finite."""
    sided = _sides_vary(data) and "first" not in data.covariates and not _is_mirrored(data)
    formula = "item + first" if sided else "item"
    for name in (name for name in data.covariates if sided and name.lower() == "neutral"):
        neutral = data.covariates[name].astype(str).str.lower().isin(MARKS)
        data = data._with(covariates=data.covariates.assign(not_neutral=1.0 - neutral))
        formula = "item" if neutral.all() else "item + first:not_neutral"
    fit = partial(luce.fit, data, formula, ties="davidson", weights=weights, cluster=cluster)
    with silenced():
        try:
            return fit()
        except DataError:
            return fit(penalty=_PENALTY)


def _about_a_league(board: pd.DataFrame) -> str:
    names, rivals = list(board.index), board.index[1:][board["best_rank"].iloc[1:] == 1]
    order = f"{names[0]} is ahead" + f", then {', then '.join(names[1:3])}" * (len(names) > 1)
    if board["worst_rank"].iloc[0] == 1:
        return f"{order}. The lead of {names[0]} is clear."
    return f"{order}. That lead is not certain: {joined(rivals) or names[1]} could really be ahead."


def contest_findings(fit: luce.LuceFit, board: pd.DataFrame) -> list[str]:
    """Nothing here looks at other columns, since those of a match often describe its winner."""
    model, matches = fit._model, fit.data._matches
    assert matches is not None
    loss, draw, win = np.bincount(matches.outcome, model.counts * model.weight, 3) / fit.nobs
    found = [f"The {len(board):,} items met in {fit.nobs:,} match{'es' * (fit.nobs > 1)}."]
    if "league" in board:
        parts = [part for _, part in board.groupby("league")]
        found.append(
            f"They fall into {len(parts)} leagues that no chain of matches joins. Each is ordered alone."
        )
        found += [
            f"In league {k}, of {len(part)}, {_about_a_league(part)}"
            for k, part in enumerate(parts[:3], 1)
            if len(part) > 1
        ]
    else:
        found.append(_about_a_league(board))
    if terms := [name for name in fit.params.index if name.startswith("first")]:
        odds, lower, upper = np.exp(fit.summary().loc[terms[0], ["estimate", "lower", "upper"]])
        kind = "an advantage" if lower > 1 else "a disadvantage"
        verdict = kind if lower > 1 or upper < 1 else "no clear advantage"
        found.append(
            f"The side named first wins {win:.0%} of the matches and loses {loss:.0%}. It has {verdict}: "
            f"its odds are multiplied by {odds:.2f} (95% interval {lower:.2f} to {upper:.2f})"
            + ", except on neutral ground" * (terms != ["first"])
            + "."
        )
    elif _is_mirrored(fit.data):
        found.append(
            "Every match seems to be listed twice, once for each side. If so the intervals are too "
            "narrow: keep one row of each, such as the home side's."
        )
    elif not loss:
        found.append("The side named first never loses, so no advantage for it can be estimated.")
    else:
        found.append(
            "The file's order of sides does not allow an advantage for the first to be estimated."
        )
    share = f"{draw:.{0 if draw > 0.01 else 1}%}"
    found.append(f"Draws are {share} of the matches." if draw else "There are no draws.")
    if model.penalty:
        found.append(
            "Some items never lost to the rest, never beat them or never met them, so a mild "
            f"penalty of {model.penalty:g} pulls the strengths together and keeps them finite."
        )
    return found + fit._cautions()
