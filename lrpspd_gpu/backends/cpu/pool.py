"""The threads that help with a launch.

`ThreadPoolExecutor` refuses work once the main thread has ended, although other threads may still be searching.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from queue import SimpleQueue


class Pool:
    """Its threads are daemons, since they only ever work for a caller that waits for them."""

    def __init__(self) -> None:
        self._tasks = SimpleQueue[tuple[Callable[[], None], Future[None]]]()
        self._size = 0
        self._growing = threading.Lock()

    def run_copies(self, task: Callable[[], None], count: int) -> list[Future[None]]:
        """Starts `task` that many times, or fewer if the system gives no more threads."""
        self._grow_to(count)
        futures = [Future[None]() for _ in range(min(count, self._size))]
        for future in futures:
            self._tasks.put((task, future))
        return futures

    def _grow_to(self, size: int) -> None:
        with self._growing:
            while self._size < size:
                try:
                    threading.Thread(target=self._serve, name=f"lrpspd_{self._size}", daemon=True).start()
                except RuntimeError:  # A limit is reached, or this is Python 3.12 after its main thread has ended.
                    return
                self._size += 1

    def _serve(self) -> None:
        while True:
            _run(*self._tasks.get())  # No variable holds the task, whose arrays would stay alive.


def _run(task: Callable[[], None], future: Future[None]) -> None:
    try:
        task()
    except BaseException as error:
        future.set_exception(error)
    else:
        future.set_result(None)


@cache
def pool_for(threads: int) -> Pool:
    """Returns the pool that all backends with that many threads share."""
    return Pool()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=pool_for.cache_clear)
