"""Keeps NumPy's matrix products on one thread. On a busy machine, several threads mostly wait for each other."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_users = 0
_limit: Any = None  # remembers the host program's setting while there are users


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The setting holds for the whole process, so only the last of several searches side by side restores it."""
    global _users, _limit
    with _lock:
        if _users == 0:
            _limit = _libraries().limit(limits=1, user_api="blas")
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.restore_original_limits()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
