"""Running one template, and putting its files in place."""

import hashlib
import json
import logging
import os
import shlex
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ranklib._core import VERSION
from ranklib._core.errors import DataError, unknown
from ranklib._core.files import replacing
from ranklib._core.models import MODELS
from ranklib._core.notebooks import shipped, tags
from ranklib.io._grid import read_bytes
from ranklib.io._options import as_flags
from ranklib.io._read import told
from ranklib.reports._page import page
from ranklib.reports._parameters import defaults, typed

TEMPLATES = ["overview", "leaderboard", *MODELS]
_RECORD = "report.json"
_KERNEL_OPTIONS = [
    "--InlineBackend.figure_formats=png",
    # Collecting garbage at the usual rate would take a fifth of the imports' time.
    "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000)",
]


class Job(NamedTuple):
    """All that a run needs, so that it can go to a machine that cannot see the user's files."""

    model: str
    name: str | None  # of the file
    content: bytes
    parameters: dict[str, Any]
    threads: int | None = None

    def identity(self) -> str:
        content = hashlib.sha256(self.content).hexdigest()
        parts = [VERSION, self.model, self.name, content, self.parameters]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:12]


def _template(model: str) -> Any:
    import nbformat

    if model not in TEMPLATES:
        raise DataError(unknown("model", model, TEMPLATES))
    return nbformat.read(shipped("notebooks") / "templates" / f"{model}.ipynb", 4)


def parameters_cell(model: str) -> str:
    return next(cell.source for cell in _template(model).cells if "parameters" in tags(cell))


def checked_parameters(model: str, pairs: list[tuple[str, str]]) -> dict[str, Any]:
    """Values from the command line, under names that the template has."""
    known, found = defaults(parameters_cell(model)), {}
    del known["file"], known["output"]
    for name, text in pairs:
        if name not in known:
            raise DataError(unknown(f"{model} parameter", name, known, most=40))
        if name in found:
            raise DataError(f"{name!r} is given twice. For a list, separate values by commas.")
        value = typed(name, text, known[name])
        # A list stays text until the file is read, since a column's own name may hold a comma.
        found[name] = text if isinstance(value, list | dict) else value
    return found


def content_of(file: Path | None) -> bytes:
    try:
        return b"" if file is None else read_bytes(file)
    except DataError as error:
        raise DataError(f"{file}: {error}") from None


def _as_typed(message: str, job: Job, file: str | None, origin: Path | None) -> str:
    """With the user's own name for the file, and her model and its parameters in any command."""
    if file is None:
        return message
    model, name = [job.model] * (job.model != "overview"), str(origin or job.name)
    own = {n: v for n, v in job.parameters.items() if not (told({n: v}) or f"-p {n} " in message)}
    command = shlex.join(["ranklib", "report", *model, name, *as_flags(own)])
    for start in ("ranklib report", "ranklib report MODEL"):
        message = message.replace(f"{start} {shlex.quote(file)}", command)
    return message.replace(f"{file}:", f"{name}:").replace(f'("{file}"', f'("{name}"')


def execute(job: Job, origin: Path | None = None) -> dict[str, bytes]:
    """Run the template in a scratch folder, and return the files that it made.

    The notebook reads ``origin`` if that is given, and otherwise a copy of the job's content.
    """
    import papermill
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager

    class OwnKernel(AsyncKernelManager):
        """With no folders to search, Jupyter starts the Python that is running now."""

        def _kernel_spec_manager_default(self) -> KernelSpecManager:
            return KernelSpecManager(kernel_dirs=[])

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            quiet = {"stderr": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "env": environment}
            await super().start_kernel(**options | quiet)

    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    environment |= {"RANKLIB_THREADS": str(job.threads)} if job.threads else {}
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory(prefix="ranklib-", ignore_cleanup_errors=True) as scratch:
        folder, file = Path(scratch), str(origin.resolve()) if origin else None
        environment["IPYTHONDIR"] = str(folder / "ipython")  # a profile could change the outputs
        if job.name is not None and origin is None:
            file = f"data/{job.name}"
            (folder / "data").mkdir()
            (folder / file).write_bytes(job.content)
        try:
            notebook = papermill.execute_notebook(
                shipped("notebooks") / "templates" / f"{job.model}.ipynb",
                folder / "report.ipynb",
                job.parameters | {"file": file, "output": "."},
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=OwnKernel,
                shutdown_kernel="immediate",  # its files are closed, and a tidy exit takes a second
                extra_arguments=_KERNEL_OPTIONS,
                resources={"metadata": {"path": scratch}},
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == "HoldsMatches":
                return execute(job._replace(model="leaderboard"), origin)
            ours = error.ename in ("DataError", "ValueError")
            message = error.evalue if ours else f"{error.ename}: {error.evalue}"
            raise DataError(_as_typed(message, job, file, origin)) from None
        if not (folder / "headline.json").exists():
            raise KeyboardInterrupt  # papermill returns quietly when it is interrupted
        files = {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
    files["report.html"] = page(notebook, f"{job.model} report: {job.name or 'example'}").encode()
    return files


def record_of(folder: Path) -> dict[str, Any]:
    """What the last finished run in a folder was, if all its files are still there."""
    try:
        record = json.loads((folder / _RECORD).read_text(encoding="utf-8"))
        return record if all((folder / name).is_file() for name in record["files"]) else {}
    except (OSError, ValueError, LookupError, TypeError):
        return {}


@contextmanager
def _uninterrupted() -> Iterator[None]:
    main = threading.current_thread() is threading.main_thread()
    before = {s: signal.signal(s, signal.SIG_IGN) for s in (signal.SIGINT, signal.SIGTERM) if main}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def publish(job: Job, files: dict[str, bytes], folder: Path) -> None:
    """Replace the folder's report, and touch nothing else there."""
    earlier = {Path(name).name for name in record_of(folder).get("files", [])}
    record = {"identity": job.identity(), "files": sorted(files)}
    files = {_RECORD: json.dumps(record, indent=1).encode()} | files
    # Every file is written in full before the first replaces its predecessor. The record goes last.
    with _uninterrupted(), ExitStack() as stack:
        for name, content in files.items():
            stack.enter_context(replacing(folder / name)).write_bytes(content)
    for name in earlier - set(files):
        (folder / name).unlink()


def report(
    model: str, file: Path | None, pairs: list[tuple[str, str]], folder: Path
) -> dict[str, Any]:
    """Run a template on a file, and return its headline figures."""
    content, parameters = content_of(file), checked_parameters(model, pairs)
    job = Job(model, file.name if file else None, content, parameters)
    if folder.exists() and not folder.is_dir():
        raise DataError(f"{folder} is a file. Name a folder for the report.")
    files = execute(job, file)
    if file is not None and file.resolve() in [(folder / name).resolve() for name in files]:
        raise DataError(f"The report would replace {file} itself. Choose another folder.")
    publish(job, files, folder)
    return json.loads(files["headline.json"])
