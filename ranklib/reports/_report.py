"""The helper that a template notebook writes its report through."""

import hashlib
import inspect
import json
import platform
import shlex
import warnings
from collections.abc import Iterable
from html import escape
from importlib.metadata import version
from pathlib import Path
from statistics import NormalDist
from typing import Any

import pandas as pd

import ranklib as rl
from ranklib._core.display import show
from ranklib._core.errors import DataError, listing, unknown
from ranklib._core.files import write, write_csv
from ranklib._core.weights import unused_weights
from ranklib.io._asking import refusal
from ranklib.io._options import as_flags
from ranklib.io._read import told
from ranklib.rankings import has_unexplained_gaps
from ranklib.reports._parameters import defaults, typed


def _defaults(namespace: dict[str, Any]) -> dict[str, Any]:
    """The template's defaults, from the cells run so far. papermill only warns of a misspelt name."""
    cells = namespace["In"]
    latest = max(i for i, source in enumerate(cells) if source.startswith("file = "))
    known = defaults(cells[latest])
    for source in (source for source in cells[latest + 1 :] if source.startswith("# Parameters")):
        if misspelt := [name for name in defaults(source) if name not in known]:
            raise DataError(unknown("parameter", misspelt[0], known))
    return known


class HoldsMatches(DataError):
    """The file is for another template."""


class Report:
    """Shows text and tables safely, and keeps them for the output folder.

    Make one just after a parameters cell that sets ``file`` first. ``parameters`` then holds that
    cell's values, each as its proper type; they are also written to ``namespace``, if one is given.
    Warnings are gathered for `verdict`.
    """

    def __init__(self, namespace: dict[str, Any] | None = None) -> None:
        from IPython import get_ipython

        source = get_ipython().user_ns if namespace is None else namespace
        known = _defaults(source)
        self._given = {name: source[name] for name in known}
        self.parameters = {name: typed(name, source[name], known[name]) for name in known}
        self._namespace = {} if namespace is None else namespace
        self._namespace.update(self.parameters)
        self._tables: dict[str, pd.DataFrame] = {}
        self._figures: dict[str, Any] = {}
        self._cautions: list[str] = []
        self._source = "none"
        warnings.showwarning = lambda message, *_, **__: self._cautions.append(str(message))
        rl.plots.use_style()

    def options(self, *names: str) -> dict[str, Any]:
        """Some of the parameters, to pass to a function with ``**``."""
        return {name: self.parameters[name] for name in names}

    @property
    def reading(self) -> dict[str, Any]:
        """Those options of `ranklib.read_rankings` that the parameters change."""
        return told(self.parameters)

    def _read(self, reader: Any, example: str, options: dict[str, Any]) -> Any:
        file = self.parameters["file"]
        usable = ["items", "unranked"] if file is None else inspect.signature(reader).parameters
        if idle := [name for name in options if name not in usable]:
            why = "no file was given" if file is None else "the file is read as a plain table"
            raise DataError(f"{listing(idle)} would be ignored, since {why}.")
        if file is None:
            self._source = f"the bundled {example} data"
            self.say(f"No file was given, so this report uses {self._source}.")
            return rl.datasets.load(example)
        data, path = reader(str(file), **options), Path(str(file)).expanduser()
        with path.open("rb") as opened:
            digest = hashlib.file_digest(opened, "sha256").hexdigest()
        self._source = f"{path.name}, with SHA-256 {digest}"
        return data

    def read_rankings(self, example: str, **options: Any) -> rl.Rankings:
        """The parameter ``file``, or else a bundled data set. Options default to `reading`."""
        options = options or self.reading
        if (weights := self.parameters.get("weights")) and options.get("covariates") is not None:
            options = options | {"covariates": [*dict.fromkeys([*options["covariates"], weights])]}
        data = self._read(rl.read_rankings, example, options)
        if self.parameters["file"] is None:
            data = data.with_unranked(options.get("unranked", data.unranked))
            data = data.select(options.get("items", data.items))
        elif has_unexplained_gaps(data):
            why = 'Some raters left items unranked. Pass unranked="last" or unranked="unknown".'
            meanings = {
                "last": "They are below every ranked item, as on a ballot",
                "unknown": "They were not seen, and could be anywhere",
            }
            offers = [(options | {"unranked": key}, words) for key, words in meanings.items()]
            raise refusal(str(self.parameters["file"]), why, offers)
        if "weights" not in self.parameters and unused_weights(data.covariates, None):
            self.say("A column looks like survey weights. This model does not use them.")
        self._keep_whole_names(data.covariates.columns)
        return data

    def read_table(self, example: str, **options: Any) -> pd.DataFrame:
        """As `read_rankings`, for a table."""
        table = self._read(rl.read_table, example, options or self.reading)
        self._keep_whole_names(table.columns)
        self.say(f"The table has {len(table):,} rows.", *table.attrs.get("notes", ()))
        return table

    def refuse_matches(self, data: rl.Rankings) -> None:
        """Stop if the data are matches. ``ranklib report`` then runs the leaderboard template."""
        if data._matches is not None:
            raise HoldsMatches("The file holds matches. Run the template leaderboard.ipynb on it.")

    def _keep_whole_names(self, columns: pd.Index) -> None:
        for name in {"by", "effects"} & set(self._given):  # a column's own name may hold a comma
            if isinstance(self._given[name], str) and self._given[name] in columns:
                self._namespace[name] = self.parameters[name] = [self._given[name]]

    def say(self, *sentences: str) -> None:
        """Show a paragraph. Labels in it stay text."""
        text = " ".join(filter(None, sentences))
        show(f"<p>{escape(text)}</p>", text)

    def points(self, sentences: Iterable[str], as_code: bool = False) -> None:
        """Show a list of sentences, or of commands."""
        lines = list(sentences)
        entry = "<li><code>{}</code></li>" if as_code else "<li>{}</li>"
        entries = "".join(entry.format(escape(line)) for line in lines)
        show(f"<ul>{entries}</ul>", "\n".join(lines))

    def command(self, model: str, **parameters: Any) -> str:
        """The command for another report on the same file, read in the same way."""
        words = ["ranklib", "report", model]
        if self.parameters["file"] is not None:
            words.append(Path(str(self.parameters["file"])).name)
        return shlex.join([*words, *as_flags(self.reading | parameters), "-o", model])

    def table(self, name: str, table: pd.DataFrame, rows: int = 30) -> None:
        """Keep a table for ``name``.csv, and show its first ``rows`` rows."""
        self._tables[name] = table
        if rows:
            options = {"max_cols": 12, "float_format": "{:.3f}".format, "na_rep": ""}
            more = f"<p>The first {rows} of {len(table):,} rows.</p>" if len(table) > rows else ""
            shown = table.head(rows)
            show(shown.to_html(border=0, **options) + more, shown.to_string(**options))

    def headline(self, **figures: Any) -> None:
        """Keep figures for ``headline.json``, which a sweep gathers into its table."""
        self._figures |= {n: v.item() if hasattr(v, "item") else v for n, v in figures.items()}

    def verdict(self, fit: Any) -> None:
        """Say whether the fit converged, and repeat every warning so far."""
        self.headline(converged=fit.converged)
        if not fit.converged:
            self.say("NOT CONVERGED, or on a boundary. Do not rely on the findings.", *fit.problems)
        elif hasattr(fit, "diagnostics"):
            worst, least = fit.diagnostics["r_hat"].max(), fit.diagnostics["ess"].min()
            self.say(
                f"The chains converged: R-hat is at most {worst:.3f}, "
                f"and the effective sample size at least {least:,.0f}."
            )
        else:
            self.say("The fit converged to a maximum of the likelihood.")
        for caution in dict.fromkeys(self._cautions):
            if not any(problem in caution for problem in fit.problems):
                self.say("Caution:", caution)
        self._cautions.clear()

    def misses(self, table: pd.DataFrame) -> int:
        """How many of a fit's predictive checks are too far out to be chance, given their number."""
        limit = max(3, NormalDist().inv_cdf(1 - 0.025 / max(len(table), 1)))
        return int(((table["observed"] - table["mean"]).abs() > limit * table["sd"] + 1e-12).sum())

    def check(self, table: pd.DataFrame) -> None:
        """Show a fit's 90% predictive checks, the worst first, and say how many fail."""
        outside = ~table["observed"].between(table["lower"] - 1e-12, table["upper"] + 1e-12)
        gap = (table["observed"] - table["mean"]).abs()
        far = self.misses(table)
        self.say(
            f"Of {len(table)} rates in the data, {outside.sum()} lie outside "
            "the range that holds 90% of simulations from the fit.",
            f"{far} lie further out than chance explains, so the model misses something real."
            if far
            else "None is further out than chance explains.",
        )
        self.headline(checks_outside=outside.mean())
        self.table("check", table.iloc[(-gap / (table["sd"] + 1e-12)).argsort().to_numpy()], rows=8)

    def finish(self, fit: Any = None) -> None:
        """Show how the report was made. If ``output`` names a folder, write the tables and fit there."""
        for caution in dict.fromkeys(self._cautions):
            self.say("Caution:", caution)
        names = ["ranklib", "numpy", "scipy", "pandas", "numba"]
        packages = ", ".join(f"{name} {version(name)}" for name in names)
        self.say(f"Data: {self._source}.")
        self.say(
            f"Seed: {fit.seed}." if getattr(fit, "seed", None) is not None else "",
            f"Python {platform.python_version()}, {packages}.",
        )
        shown = pd.Series({n: str(v) for n, v in self.parameters.items() if v is not None})
        shown = shown.drop(["file", "output"], errors="ignore").rename_axis("parameter")
        self.table("parameters", shown.to_frame("value"), rows=100)
        if self.parameters.get("output") is not None:
            folder = Path(str(self.parameters["output"]))
            if fit is not None:
                fit.save(folder / "fit.nc")
            for name, table in self._tables.items():
                write_csv(table, folder / f"{name}.csv")
            write(folder / "headline.json", json.dumps(self._figures, indent=1).encode())
