"""Ctrl-C, a scheduler's SIGTERM and a closed terminal's SIGHUP all ask a run to stop and keep its work."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Stop:
    """Which signal has come, if any. Unless someone is `patient`, it raises KeyboardInterrupt."""

    def __init__(self) -> None:
        self.signal: int | None = None
        self.patient = False

    def __call__(self, number: int, _frame: object) -> None:
        # Only a person's second Ctrl-C means "at once": schedulers and shells repeat themselves.
        repeated = self.signal is not None
        self.signal = self.signal or number
        if (number == signal.SIGINT) if repeated else not self.patient:
            raise KeyboardInterrupt

    @property
    def exit_status(self) -> int:
        return 128 + (self.signal or signal.SIGINT)


@contextmanager
def catching_signals(patient: bool) -> Iterator[Stop]:
    """Handles the signals that have their default handlers, and puts those back. Nested uses share one `Stop`."""
    ours = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in SIGNALS} if ours else {}
    stop = next((handler for handler in handlers.values() if isinstance(handler, Stop)), Stop())
    replaced = {
        n: handler for n, handler in handlers.items() if handler in (signal.SIG_DFL, signal.default_int_handler)
    }
    was_patient, stop.patient = stop.patient, patient
    try:
        for number in replaced:
            signal.signal(number, stop)
        yield stop
    finally:
        stop.patient = was_patient
        for number, handler in replaced.items():
            signal.signal(number, handler)
