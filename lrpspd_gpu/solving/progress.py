"""The progress bar."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from tqdm import tqdm


@contextmanager
def progress_bar(label: str, shown: bool) -> Iterator[Callable[[float, float | None], None]]:
    """Yields a function that takes the share done and the best cost. The bar appears at its first call."""
    bar, drawn = None, 0.0
    interval = 0.2 if shown and sys.stderr.isatty() else 5.0
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}{postfix}"

    def update(share: float, cost: float | None) -> None:
        nonlocal bar, drawn
        if not shown:
            return
        note = "no feasible plan yet" if cost is None else f"best {cost:.2f}"
        if bar is None:
            bar, drawn = tqdm(total=1, desc=label, bar_format=layout, postfix=note), time.monotonic()
        bar.n, bar.postfix = min(share, 1), note
        if time.monotonic() - drawn > interval:
            drawn = time.monotonic()
            with suppress(OSError):  # a closed terminal must not end the search
                bar.refresh()

    try:
        yield update
    finally:
        if bar is not None:
            with suppress(OSError):
                bar.close()
