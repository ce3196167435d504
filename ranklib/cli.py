"""The ``ranklib`` command."""

import argparse
import io
import signal
import sys
import textwrap
import threading
from collections.abc import Sequence
from pathlib import Path

import ranklib
from ranklib._core.models import MODELS
from ranklib._core.progress import notice


def _complain(message: object) -> None:
    print(f"ranklib: {message}", file=sys.stderr)


def _fetch(given: argparse.Namespace) -> int:
    ranklib.datasets.fetch(given.name, given.source)
    return 0


def _model_and_files(model: str | None, files: list[Path]) -> tuple[str, list[Path]]:
    """The model may be left out, and the first word is then a file."""
    from ranklib.reports._execute import TEMPLATES

    if model is None:
        return "overview", files

    is_file = model not in TEMPLATES and (Path(model).suffix or Path(model).exists())
    return ("overview", [Path(model), *files]) if is_file else (model, files)


def _report(given: argparse.Namespace) -> int:
    from ranklib.reports._execute import parameters_cell, report

    model, files = _model_and_files(given.model, [given.file] if given.file else [])
    if len(files) > 1:
        raise ValueError("A report takes one file. For several, use ranklib sweep.")
    if given.list:
        print(parameters_cell(model))
        return 0
    with notice("Making the report. A sampler's first run also compiles it."):
        headline = report(model, files[0] if files else None, given.parameter, given.output)
    print(f"Wrote {given.output / 'report.html'}")
    if "findings" in headline:
        print(textwrap.fill(headline["findings"], 88))
    if not headline.get("converged", True):
        _complain("the fit has not converged, or is on a boundary; the report says why.")
    return 0


def _sweep(given: argparse.Namespace) -> int:
    from ranklib.reports._sweep import sweep

    if short := [values[0] for values in given.parameter if len(values) < 2]:
        raise ValueError(f"-p {short[0]} needs at least one value.")
    model, files = _model_and_files(given.model, given.files)
    table = sweep(model, files, given.parameter, given.output, given.workers, given.scheduler)
    print(f"Wrote {given.output / 'sweep.csv'}")
    if failed := int((table["status"] != "done").sum()):
        _complain(f"{failed} of {len(table)} runs failed; the table says why.")
    return int(failed > 0)


def _calibrate(given: argparse.Namespace) -> int:
    from ranklib.reports._calibrate import judge, replicate, write

    given.output.mkdir(parents=True, exist_ok=True)  # fail now, and not after the long run
    cases = given.models, given.replicates, given.seed, given.plant
    places = replicate(*cases, given.workers, given.scheduler, given.draws)
    write(places, verdicts := judge(places), given.output)
    print(verdicts.to_string(index=False, float_format="{:.3g}".format))
    print(f"Wrote {given.output / 'calibration.csv'}")
    if failed := int((~verdicts["calibrated"]).sum()):
        _complain(f"{failed} of {len(verdicts)} cases are not calibrated.")
    return int(failed > 0)


def _notebooks(given: argparse.Namespace) -> int:
    from ranklib._core.arguments import whole
    from ranklib.teaching._edition import copy_notebooks

    seed = None if given.seed is None else whole("--seed", given.seed, 0)
    files = copy_notebooks(given.folder, given.student, seed, given.force)
    print(f"Wrote {files} files to {given.folder}")
    return 0


def _assign(given: argparse.Namespace) -> int:
    from ranklib.teaching._course import assign

    print(f"Give each student her own notebook from {assign(given.set, given.names, given.output)}")
    return 0


def _mark(given: argparse.Namespace) -> int:
    from ranklib._core.arguments import whole
    from ranklib.teaching._marking import MARKED, mark

    table = mark(given.set, given.returned, given.output, whole("--seconds", given.seconds, 1))
    print(f"Wrote {given.output / given.set / 'marks.csv'}")
    if unmarked := int((table["status"] != MARKED).sum()):
        _complain(f"{unmarked} of its rows are not marked; the table says why.")
    return 0


def _check(given: argparse.Namespace) -> int:
    from ranklib.reports._selfcheck import check_install

    return 0 if check_install() else 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ranklib", description=ranklib.__doc__)
    parser.add_argument("--version", action="version", version=ranklib.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, about: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        made.set_defaults(run=run)
        return made

    report = command(
        "report", _report, "analyse a file, and write a notebook, a page, tables and the fit"
    )
    sweep = command("sweep", _sweep, "make a report for every combination of files and parameters")
    calibrate = command(
        "calibrate", _calibrate, "test the models' intervals on data simulated from a known truth"
    )
    for runner in (report, sweep):
        about = f"{', '.join(MODELS)}, leaderboard; without one, an overview"
        runner.add_argument("model", metavar="MODEL", nargs="?", help=about)
    for runner, folder in [(report, "report"), (sweep, "sweep"), (calibrate, "calibration")]:
        about = f"default: {folder}"
        runner.add_argument("-o", "--output", metavar="DIR", type=Path, default=folder, help=about)
    report.add_argument(
        "file", metavar="FILE", type=Path, nargs="?", help="default: a bundled data set"
    )
    report.add_argument(
        "-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE")
    )
    report.add_argument("--list", action="store_true", help="show the model's parameters, and stop")
    sweep.add_argument(
        "files", metavar="FILE", type=Path, nargs="*", help="default: a bundled data set"
    )
    sweep.add_argument(
        "-p",
        "--parameter",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="a parameter and each value to try",
    )
    calibrate.add_argument("models", metavar="MODEL", nargs="*", help="default: all")
    calibrate.add_argument("--replicates", type=int, default=500, help="of each case; default: 500")
    calibrate.add_argument("--seed", type=int, default=0, help="default: 0")
    calibrate.add_argument("--draws", type=int, help="for a quick run: two chains of this length")
    calibrate.add_argument("--plant", action="store_true", help="make a known mistake in every fit")
    for runner in (sweep, calibrate):
        runner.add_argument("--workers", type=int, help="local processes; default: one a core")
        runner.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    notebooks = command("notebooks", _notebooks, "copy out the chapters and templates")
    notebooks.add_argument("folder", metavar="DIR", type=Path)
    notebooks.add_argument("--student", action="store_true", help="leave out the solutions")
    notebooks.add_argument(
        "--seed", type=int, help="set every notebook's seed, and clear its outputs"
    )
    notebooks.add_argument("--force", action="store_true", help="replace files that have changed")

    assign = command("assign", _assign, "make a problem set, with her own data, for each student")
    mark = command("mark", _mark, "mark returned notebooks. This runs the students' code")
    for step in (assign, mark):
        step.add_argument("set", metavar="SET", help="a problem set, such as 1-describing")
        step.add_argument(
            "-o", "--output", metavar="DIR", type=Path, default="course", help="default: course"
        )
    assign.add_argument("names", metavar="NAMES", type=Path, help="a text file, a name a line")
    mark.add_argument("returned", metavar="FOLDER", type=Path, help="the returned notebooks")
    mark.add_argument("--seconds", type=int, default=300, help="for each notebook; default: 300")

    fetch = command("fetch", _fetch, "download a data set that may not be bundled")
    fetch.add_argument(
        "name", metavar="NAME", help="sushi, goldberg, univer, game, sports or potato"
    )
    fetch.add_argument("--source", help="another address, or a copy that you downloaded")

    command(
        "check",
        _check,
        "test the installation, and compile every model so that first fits are quick",
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    given, rest = (parser := _parser()).parse_known_args(arguments)
    # argparse gives up on optional words once it has met a flag.
    for name in ("model", "file"):
        if rest and not rest[0].startswith("-") and getattr(given, name, "") is None:
            setattr(given, name, Path(rest.pop(0)) if name == "file" else rest.pop(0))
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of a label
        sys.stdout.reconfigure(errors="backslashreplace")
    if threading.current_thread() is threading.main_thread():
        # As for Ctrl-C, so that kernels are shut down and copies of the data removed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    # If this is installed, importing nbformat builds 39 parsers that no notebook's schema uses.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        return given.run(given)
    except (ValueError, OSError, RuntimeError) as error:
        _complain(error)
        return 1
    except KeyboardInterrupt:
        _complain("interrupted")
        return 130
