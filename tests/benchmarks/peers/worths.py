"""Plackett-Luce by choix or xlogit, and Kemeny's ordering by corankco. Only the fit is timed."""

import time

import numpy as np


def _choix(orders: list[np.ndarray], items: int) -> tuple[float, np.ndarray]:
    import choix

    lists, began = [order.tolist() for order in orders], time.perf_counter()
    logs = choix.ilsr_rankings(items, lists, tol=1e-6)
    return time.perf_counter() - began, logs - logs[0]


def _xlogit(orders: list[np.ndarray], items: int) -> tuple[float, np.ndarray]:
    from xlogit import MultinomialLogit

    stages = [order[s:] for order in orders for s in range(len(order) - 1)]
    offered = np.ravel([np.isin(np.arange(items), stage) for stage in stages])
    chosen = np.ravel([np.arange(items) == stage[0] for stage in stages])
    item, names = np.tile(np.arange(items), len(stages)), [f"i{i}" for i in range(1, items)]
    given = np.eye(items)[item, 1:], chosen, names, item, np.arange(len(stages)).repeat(items)
    model, began = MultinomialLogit(), time.perf_counter()
    model.fit(*given, avail=offered, verbose=0, skip_std_errs=True)
    return time.perf_counter() - began, np.append(0, model.coeff_)


def _corankco(orders: list[np.ndarray], items: int) -> tuple[float, np.ndarray]:
    import corankco

    # Only a pair the other way round costs anything, and the consensus may not tie.
    scheme = corankco.ScoringScheme([[0, 1, 0, 0, 0, 0], [1, 1, 0, 0, 0, 0]])
    # Its exact solver needs CPLEX, so a tangle of majorities goes to its heuristic.
    lists = [[{int(i)} for i in order] for order in orders]
    algorithm = corankco.ParCons(bound_for_exact=1)
    algorithm.compute_consensus_rankings(
        corankco.Dataset.from_raw_list(lists[:1]), scheme
    )  # compiles
    data, began = corankco.Dataset.from_raw_list(lists), time.perf_counter()
    found = algorithm.compute_consensus_rankings(data, scheme).consensus_rankings[0]
    return time.perf_counter() - began, np.array([i.value for tier in found for i in tier])


def run(name: str, ranks: np.ndarray) -> dict[str, np.ndarray]:
    orders = [np.argsort(row)[: np.isfinite(row).sum()] for row in ranks]
    fit = {"choix": _choix, "xlogit": _xlogit, "corankco": _corankco}[name]
    seconds, answer = fit(orders, ranks.shape[1])
    return {"seconds": seconds, "answer": answer}
