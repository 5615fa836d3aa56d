"""Progress on standard error, for runs that last long enough to need it."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

from reliability.methods.engine import Progress

QUIET_SECONDS = 1.5
_SECONDS_BETWEEN_LINES = 10.0


class _Display:
    """A bar in a terminal. In a log or a notebook, an occasional line."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, force_jupyter=False)
        self._due = time.monotonic() + QUIET_SECONDS
        self._bar: bars.Progress | None = None
        self._closed = False

    def __call__(self, stage: str, done: int, planned: int | None) -> None:
        now = time.monotonic()
        if now < self._due or self._closed:
            return
        count = f"{done:,} of {planned:,} ({done / planned:.0%})" if planned else f"{done:,}"
        if not self._console.is_interactive:
            self._due = now + _SECONDS_BETWEEN_LINES
            print(f"{stage}: {count}", file=sys.stderr)
            return
        self._due = now + 0.1
        if self._bar is None:
            self._bar = bars.Progress(
                "{task.description}",
                bars.BarColumn(bar_width=24),
                "{task.fields[count]}",
                bars.TimeRemainingColumn(),
                console=self._console,
                transient=True,
            )
            self._bar.add_task(stage, total=planned, completed=done, count=count)
            self._bar.start()
        self._bar.update(
            self._bar.task_ids[0], description=stage, completed=done, total=planned, count=count
        )

    def close(self) -> None:
        self._closed = True
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def progress_display(enabled: bool) -> Iterator[Progress | None]:
    """A receiver of progress, cleared from the terminal on the way out."""
    if not enabled:
        yield None
        return
    display = _Display()
    try:
        yield display
    finally:
        display.close()
