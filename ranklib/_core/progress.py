"""A progress bar that leaves nothing behind in a terminal or a saved notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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


@contextmanager
def progress_bar(total: int, title: str, wanted: bool | None) -> Iterator[Callable[[int], Any]]:
    """Yields a function that takes the steps done so far. None shows a bar if someone watches."""
    kernel = _kernel()
    if wanted is None:
        # Front ends accept typed input; papermill, nbval and the book's build do not.
        watched = getattr(kernel, "_allow_stdin", False) if kernel else sys.stderr.isatty()
        wanted, delay = watched, 0.5
    else:
        delay = 0
    if not wanted:
        yield lambda done: None
        return
    from tqdm import tqdm

    file: Any = _Cell() if kernel else sys.stderr
    with tqdm(total=total, desc=title, file=file, leave=False, delay=delay, ncols=80) as bar:
        yield lambda done: bar.update(done - bar.n)
