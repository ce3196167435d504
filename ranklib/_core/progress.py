"""A progress bar that leaves nothing behind in a terminal or a saved notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any


class _Cell:
    """A file that shows its latest line in a notebook. Text on stderr would be saved with it."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        bundle = {"text/plain": text.strip()} if text.strip() else {}
        if self.handle is not None:
            self.handle.update(bundle, raw=True)
        elif bundle:
            self.handle = display(bundle, raw=True, display_id=True)

    def flush(self) -> None:
        pass


def _kernel() -> Any:
    ipython = sys.modules.get("IPython")
    return getattr(ipython and ipython.get_ipython(), "kernel", None)


def _watched() -> bool:
    # Front ends accept typed input; papermill, nbval and the book's build do not.
    return getattr(_kernel(), "_allow_stdin", False) if _kernel() else sys.stderr.isatty()


def _line(**options: Any) -> Any:
    from tqdm import tqdm

    file: Any = _Cell() if _kernel() else sys.stderr
    return tqdm(file=file, leave=False, ncols=80, **options)


def notice(text: str) -> AbstractContextManager:
    """Shows a line while the block runs, if someone watches."""
    return _line(desc=text, bar_format="{desc}") if _watched() else nullcontext()


@contextmanager
def progress_bar(total: int, title: str, wanted: bool | None) -> Iterator[Callable[[int], Any]]:
    """Yields a function that takes the steps done so far. None shows a bar if someone watches."""
    if not (_watched() if wanted is None else wanted):
        yield lambda done: None
        return
    with _line(total=total, desc=title, delay=0 if wanted else 0.5) as bar:
        yield lambda done: bar.update(done - bar.n)
