"""Progress bars, on standard error or in a notebook's output."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Bars:
    """One bar to a label. Without a display it does nothing."""

    def __init__(self, display: Any = None) -> None:
        self._display = display
        self._bars: dict[str, Any] = {}

    def show(self, label: str, done: float, total: float, remark: str = "") -> None:
        """Move a bar, which appears when it is first named."""
        if self._display is None:
            return
        if label not in self._bars:
            self._bars[label] = self._display.add_task(label, total=total, completed=done, remark=remark)
        self._display.update(self._bars[label], total=total, completed=done, remark=remark)


class _Cell:
    """Bars as plain text that a notebook replaces in place, which needs no widgets. It stands for Rich's display."""

    def __init__(self) -> None:
        self._lines: dict[str, tuple[float, float, str]] = {}
        self._handle: Any = None
        self._drawn = 0.0

    def add_task(self, label: str, total: float, completed: float, remark: str) -> str:
        self._drawn = 0.0
        return label

    def update(self, label: str, total: float, completed: float, remark: str) -> None:
        self._lines[label] = completed, total, remark
        if completed >= total or time.monotonic() - self._drawn > 0.5:
            self._draw()

    def _draw(self) -> None:
        from IPython.display import display

        width, rows = max(map(len, self._lines)), []
        for label, (done, total, remark) in self._lines.items():
            share = min(done / total, 1) if total else 1
            rows.append(f"{label:{width}} {'█' * round(30 * share):░<30} {share:4.0%} {remark}".rstrip())
        text, self._drawn = {"text/plain": "\n".join(rows)}, time.monotonic()
        if self._handle is None:
            self._handle = display(text, raw=True, display_id=True)
        else:
            self._handle.update(text, raw=True)


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def progress_bars(wanted: bool | None) -> Iterator[Bars]:
    """Bars if they are wanted; None wants them on a terminal and in a notebook."""
    if wanted is None:
        wanted = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not wanted or _in_notebook():
        yield Bars(_Cell() if wanted else None)
        return
    from rich.console import Console
    from rich.progress import Progress

    columns: tuple[Any, ...] = (*Progress.get_default_columns(), "{task.fields[remark]}")
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=2, redirect_stdout=False) as display:
        yield Bars(display)
