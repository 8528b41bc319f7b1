"""Chooses a backend."""

import importlib.util
import warnings

from ..model.errors import BackendError, InputError, shown
from ..model.numbers import whole
from .base import Backend, log, usable_cores

BACKENDS = ("auto", "cuda", "cpu")


def open_backend(
    name: str = "auto", threads: int | None = None, device: int | None = None, why_not: str | None = None
) -> Backend:
    """ "auto" takes a GPU that passes the self-test, unless there is a reason `why_not`. "cuda" never falls back."""
    if name not in BACKENDS:
        raise InputError(f"the backend is 'auto', 'cuda' or 'cpu', not {shown(name)}")
    threads = usable_cores() if threads is None else whole(threads, "threads", 1, 4096)
    if device is not None and name == "cpu":
        raise InputError("a device was chosen, but the backend is 'cpu'")
    if name == "cuda" or device is not None:
        return _open_cuda(None if device is None else whole(device, "device"))
    reason = "it was asked for"
    if name == "auto" and why_not:
        reason = why_not
        if _has_cupy():
            log.info(f"Using the CPU, because {reason}.")
    elif name == "auto":
        try:
            return _open_cuda(None)
        except BackendError as error:
            reason = str(error)
            if _has_cupy():
                warnings.warn(f"using the CPU, because {reason}", RuntimeWarning, stacklevel=3)
    from .cpu.backend import CpuBackend

    return CpuBackend(threads, reason)


def _open_cuda(index: int | None) -> Backend:
    from .cuda.backend import CudaBackend
    from .cuda.device import Device
    from .selftest import require_parity

    backend = CudaBackend(Device(index))
    require_parity(backend)
    return backend


def _has_cupy() -> bool:
    return importlib.util.find_spec("cupy") is not None
