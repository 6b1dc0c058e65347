"""Progress bars on standard error."""

import sys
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
        self._display.update(self._bars[label], completed=done, remark=remark)


@contextmanager
def progress_bars(wanted: bool | None) -> Iterator[Bars]:
    """Bars if they are wanted; None wants them on a terminal and in a notebook."""
    if wanted is None:
        wanted = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not wanted:
        yield Bars()
        return
    from rich.console import Console
    from rich.progress import Progress

    columns: tuple[Any, ...] = (*Progress.get_default_columns(), "{task.fields[remark]}")
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=2, redirect_stdout=False) as display:
        yield Bars(display)
