"""Ctrl-C, a scheduler's SIGTERM and a closed terminal's SIGHUP all ask a run to stop and keep its work.

A worker process belongs to its parent, which ends it with a signal and then waits. There SIGTERM and SIGHUP are at
most put off until the work is saved.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_FIRST_PROCESS = os.getpid()


class Stop:
    """Which signal has come, if any. Unless someone is `patient`, it raises KeyboardInterrupt."""

    def __init__(self) -> None:
        self.signal: int | None = None
        self.fatal_signal: int | None = None  # one that would have ended the process, even if Ctrl-C came first
        self.patient = False
        self.replaced: dict[int, Any] = {}  # the handlers in whose place it stands

    def __call__(self, number: int, _frame: object) -> None:
        # Only a person's second Ctrl-C means "at once": schedulers and shells repeat themselves.
        repeated = self.signal is not None
        self.signal = self.signal or number
        if number != signal.SIGINT:
            self.fatal_signal = number
        if (number == signal.SIGINT) if repeated else not self.patient:
            raise KeyboardInterrupt

    @property
    def exit_status(self) -> int:
        return 128 + (self.signal or signal.SIGINT)


@contextmanager
def catching_signals(patient: bool, needs_to_tidy: bool = True) -> Iterator[Stop]:
    """Handles the signals that have their default handlers, and puts those back. Nested uses share one `Stop`.

    In a worker process, a fatal signal takes effect when the block ends, or at once unless it `needs_to_tidy`.
    """
    in_main_thread = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in SIGNALS} if in_main_thread else {}
    stop = next((handler for handler in handlers.values() if isinstance(handler, Stop)), Stop())
    in_worker = multiprocessing.parent_process() is not None or os.getpid() != _FIRST_PROCESS
    wanted = [signal.SIGINT] if in_worker and not needs_to_tidy else SIGNALS
    defaults = signal.SIG_DFL, signal.default_int_handler
    replaced = {number: handler for number, handler in handlers.items() if number in wanted and handler in defaults}
    stop.replaced |= replaced
    was_patient = stop.patient
    stop.patient = patient
    try:
        for number in replaced:
            signal.signal(number, stop)
        yield stop
    finally:
        stop.patient = was_patient
        for number, handler in replaced.items():
            signal.signal(number, handler)
        if in_worker and stop.fatal_signal and stop.fatal_signal in replaced:
            signal.raise_signal(stop.fatal_signal)


def _restore_handlers() -> None:
    """A process that is forked during a run, as by a pool in a user's search, has no run to stop."""
    for number in SIGNALS:
        if isinstance(handler := signal.getsignal(number), Stop):
            signal.signal(number, handler.replaced[number])


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restore_handlers)
