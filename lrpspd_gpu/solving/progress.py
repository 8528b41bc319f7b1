"""The progress bar."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from tqdm import tqdm


class _ForgivingStream:
    """A closed terminal, a closed pipe or a full disk under the bar must not end the search."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> None:
        with suppress(OSError, ValueError):
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError, ValueError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def new_bar(shown: bool, **options: Any) -> Any:
    """Returns a `tqdm` on the standard error, if the program has one."""
    hidden = not shown or sys.stderr is None
    return tqdm(file=_ForgivingStream(sys.stderr), disable=hidden, dynamic_ncols=True, **options)


@contextmanager
def progress_bar(label: str, shown: bool) -> Iterator[Callable[[float, float | None], None]]:
    """Yields a function that takes the share done and the best cost. The bar appears at its first call."""
    bar, drawn = None, 0.0
    shown = shown and sys.stderr is not None
    interval = 0.2 if shown and sys.stderr.isatty() else 5.0
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}{postfix}"

    def update(share: float, cost: float | None) -> None:
        nonlocal bar, drawn
        if not shown:
            return
        note = "no feasible plan yet" if cost is None else f"best {cost:.2f}"
        if bar is None:
            bar = new_bar(shown, total=1, desc=label, bar_format=layout, postfix=note)
            drawn = time.monotonic()
        bar.n = min(share, 1)
        bar.postfix = note
        if time.monotonic() - drawn > interval:
            drawn = time.monotonic()
            bar.refresh()

    try:
        yield update
    finally:
        if bar is not None:
            bar.close()
