"""Keeps NumPy's matrix products on one thread. On a busy machine, several threads mostly wait for each other."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_turn = threading.Lock()
if hasattr(os, "register_at_fork"):  # A fork waits, so that its child inherits neither the limit nor a held lock.
    os.register_at_fork(before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The setting holds for the whole process, so searches in several threads take turns to change and restore it."""
    with _turn, _libraries().limit(limits=1, user_api="blas"):
        yield


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()
