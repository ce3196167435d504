"""Known rankings, in random mixtures of layouts and decorations, come back exactly or are refused."""

import csv
import re

import numpy as np

import ranklib as rl
from tests.io.test_faults import is_right, readings

NAMES = [
    ["Oak", "Elm", "Ash", "Fir", "Yew", "Box", "Lime"],
    ["Path - gravel", "Path - paved", "Pond", "Lawn", "Hedge", "Rose bed", "Shed"],
    ["First Street", "Second Street", "Third Street", "Main Road", "Quay", "Mill Lane", "Park"],
    ["Status", "Pay", "Age", "Total", "Travel", "Coca-Cola", "Café crème"],
]
TITLES = {
    "Rank these": False,
    "Rank them, 1 = best and {p} least": False,
    "Your top {p} (1 is your favourite)": False,
    "From worst (1) to best ({p})": True,
    "Order them, where 1 = least important": True,
}
PLACES = [
    "Choice {k}",
    "{k}. Wahl",
    "Mayor Choice {k} (20{k})",
    "Rank these [Rank {k}]",
    "rank_{k}",
]
LISTS = [";", " > ", " -> ", "|", "\n", ", "]


def table(rng, items, ranks):
    """A header and rows, and whether the file can be read without its header."""
    p, layout = len(items), rng.choice(["ranks", "titled", "positions", "cell", "long", "marks"])
    orders = [[items[i] for i in np.argsort(row)[: np.isfinite(row).sum()]] for row in ranks]
    blank = rng.choice(["", "NA", "-99", "0", "99"])
    if layout in ("ranks", "titled"):
        title, high = list(TITLES.items())[rng.integers(len(TITLES))]
        form = rng.choice(["{t} [{i}]", "{t} - {i}"]) if layout == "titled" else "{i}"
        numbers = p + 1 - ranks if high and layout == "titled" else ranks
        rows = [[[blank if np.isnan(r) else int(r) for r in row]] for row in numbers]
        return [form.format(t=title.format(p=p), i=item) for item in items], rows, False
    if layout == "positions":
        form = rng.choice(PLACES)
        rows = [[order + [""] * (p - len(order))] for order in orders]
        return [form.format(k=k + 1) for k in range(p)], rows, True
    if layout == "cell":
        sign, style = rng.choice(LISTS), rng.integers(4)
        if style == 0:
            orders = [[f"{k}. {item}" for k, item in enumerate(order, 1)] for order in orders]
        return (
            ["Your order"],
            [[[str(o) if style == 1 else sign.join(o)]] for o in orders],
            style > 0,
        )
    if layout == "long":
        return ["item", "rank"], [[[item, k] for k, item in enumerate(o, 1)] for o in orders], False
    header = [f"{item} [Choice {k + 1}]" for item in items for k in range(p)]
    return header, [[[int(r == k + 1) for r in row for k in range(p)]] for row in ranks], False


def write(rng, path):
    """A survey and its truth."""
    p, n = rng.integers(3, 8), rng.choice([8, 15, 60])
    items = NAMES[rng.integers(len(NAMES))][:p]
    ranks = rng.permuted(np.tile(np.arange(1.0, p + 1), (n, 1)), axis=1)
    if rng.random() < 0.4:
        ranks[2:][ranks[2:] > rng.integers(2, p + 1, (n - 2, 1))] = np.nan
    header, raters, bare = table(rng, items, ranks)
    long, counted = header == ["item", "rank"], rng.random() < 0.3
    extras = {
        "id": np.arange(1, n + 1),
        "zone": rng.choice(["north", "south", "east"], n),
        "year": rng.integers(1, 4, n),
        "kids": rng.integers(0, 3, n),
        "satisfied": rng.integers(1, 6, n),
        "member": rng.choice(["yes", "no"], n),
        "owns": rng.choice(items, n),
        "uses (tick all)": rng.choice(["Bus;Rail", "Bus", "Bus;Tram", "Rail;Tram"], n),
    }
    extras = {k: v for k, v in extras.items() if rng.random() < 0.35 or long and k == "id"}
    counts = rng.integers(1, 30, n) if counted and not long else None
    extras |= {} if counts is None else {"count": counts}
    left = [name for name in extras if rng.random() < 0.5]
    right = [name for name in extras if name not in left]
    rows = [
        [*(extras[k][i] for k in left), *row, *(extras[k][i] for k in right)]
        for i, rater in enumerate(raters)
        for row in rater
    ]
    header = [*left, *header, *right]
    if counts is not None and rng.random() < 0.5:
        rows.append([counts.sum() if name == "count" else "" for name in header])
        rows[-1][header[0] == "count"] = rng.choice(["Total", "Gesamt", ""])
    if not (bare and set(extras) <= {"zone", "member"} and rng.random() < 0.5):
        rows = [["Our little survey"], []] * (rng.random() < 0.2 < len(header) - 2) + [
            header,
            *rows,
        ]
    with path.open("w", encoding=rng.choice(["utf-8", "utf-16", "cp1252"]), newline="") as file:
        csv.writer(file, delimiter=rng.choice(list(",;\t")) if len(header) > 1 else ",").writerows(
            rows
        )
    return items, ranks, None if counts is None else counts.tolist()


def outcome(seed, path):
    truth = write(np.random.default_rng(seed), path)
    try:
        return "right" if is_right(rl.read_rankings(path), *truth) else "WRONG"
    except rl.DataError as error:
        kind = "asked about a code" if re.search("If (0|99) means", str(error)) else "asked"
    return kind if any(is_right(data, *truth) for data in readings(path, {})) else "STRANDED"


def test_a_mixture_comes_back_exactly_or_the_advice_leads_to_it(tmp_path):
    found = [outcome(seed, tmp_path / "survey.csv") for seed in range(300)]
    assert [(seed, kind) for seed, kind in enumerate(found) if kind.isupper()] == []
    assert found.count("asked") < 0.05 * len(found)
