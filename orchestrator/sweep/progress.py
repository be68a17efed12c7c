"""A sweep's progress: a bar on a terminal, and elsewhere a plain line now and then."""

import contextlib
import time
from collections import deque
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import TextIO

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

_REDRAW = 0.25
_FIRST_LINE, _LONGEST_SILENCE = 10.0, 300.0
_MOST_SAMPLES = 600


class Progress:
    """Drawn only when asked, so that no thread of its own competes with the tracker's."""

    def __init__(self, stream: TextIO, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream, self._clock = stream, clock
        self._console = Console(file=stream, highlight=False, markup=False, emoji=False)
        has_bar = stream.isatty() and self._console.is_interactive
        self._live = (
            Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False)
            if has_bar
            else None
        )
        self._began = clock()
        self._next_show = self._began + (0 if has_bar else _FIRST_LINE)
        self._total = self._ended = self._failed = 0
        self._position = 0.0
        self._samples: deque[tuple[float, float]] = deque(maxlen=_MOST_SAMPLES)

    def __enter__(self) -> "Progress":
        if self._live:
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            with _if_anyone_listens():
                self._live.stop()

    def begin(self, left: int, skipped: int, store: str) -> None:
        self._total = left
        if left:
            before = f" ({skipped:,} more are finished already)" if skipped else ""
            self.say(f"{left:,} {'run' if left == 1 else 'runs'} to do{before}, into {store}")

    def advance(self, finished: int, failed: int, partial: float) -> None:
        """`partial` is the sum of the done fractions of the runs under way."""
        self._ended, self._failed = finished + failed, failed
        position, now = min(self._ended + partial, self._total), self._clock()
        if position > self._position:
            self._position = position
            # Samples spread out as time passes, so the pace is that of about the last half.
            if not self._samples or now - self._samples[-1][0] > (now - self._began) / 1000:
                self._samples.append((now, position))

    def show(self, status: str, best: str = "") -> None:
        now = self._clock()
        if now < self._next_show:
            return
        if self._live:
            self._next_show = now + _REDRAW
            row = Table.grid(padding=(0, 1))
            bar = ProgressBar(self._total or None, self._position, width=20)
            row.add_row(bar, Text(self._line(status), no_wrap=True, overflow="ellipsis"))
            below = [Text(best, no_wrap=True, overflow="ellipsis")] if best else []
            with _if_anyone_listens():
                self._live.update(Group(row, *below), refresh=True)
        else:
            self._next_show = now + min(max((now - self._began) / 2, _FIRST_LINE), _LONGEST_SILENCE)
            self.say("; ".join(filter(None, [self._line(status), best])))

    def say(self, message: str) -> None:
        with _if_anyone_listens():
            if self._live:
                self._console.print(message, soft_wrap=True)
            else:
                print(message, file=self._stream, flush=True)

    def _line(self, status: str) -> str:
        parts = []
        if self._total:
            percent = int(100 * self._position / self._total)
            parts.append(f"{percent}%, {self._ended:,}/{self._total:,} runs")
        if self._failed:
            parts.append(f"{self._failed:,} failed")
        if len(self._samples) > 1 and self._ended < self._total:
            since, start = self._samples[0]
            pace = (self._clock() - since) / (self._position - start)
            seconds = min(pace * (self._total - self._position), 1e9)
            parts.append(f"{timedelta(seconds=round(seconds))} left")
        return ", ".join(filter(None, [*parts, status]))


@contextlib.contextmanager
def _if_anyone_listens() -> Iterator[None]:
    """A closed terminal or a full log disk must not cost a night's runs."""
    with contextlib.suppress(OSError):
        yield
