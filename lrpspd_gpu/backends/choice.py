"""Chooses a backend."""

import importlib.util
import warnings

from ..model.errors import BackendError, InputError, shown
from ..model.numbers import whole
from .base import Backend, log, usable_cores

BACKENDS = ("auto", "cuda", "cpu")
_MOST_THREADS = 4096


def require_backend_name(name: object) -> None:
    if not isinstance(name, str) or name not in BACKENDS:
        raise InputError(f"the backend is 'auto', 'cuda' or 'cpu', not {shown(name)}")


def thread_count(threads: object) -> int:
    return whole(threads, "threads", 1, _MOST_THREADS)


def open_backend(
    name: str = "auto", threads: int | None = None, device: int | None = None, why_not: str | None = None
) -> Backend:
    """The name "auto" takes a GPU that passes the self-test, unless there is a reason `why_not`.

    The name "cuda", or a chosen device, never falls back to the CPU.
    """
    require_backend_name(name)
    threads = usable_cores() if threads is None else thread_count(threads)
    if device is not None:
        if name == "cpu":
            raise InputError("a device was chosen, but the backend is 'cpu'")
        return _open_cuda(whole(device, "device"))
    if name == "cuda":
        return _open_cuda(None)
    if name == "cpu":
        return _open_cpu(threads, "it was asked for")

    # Only a user who has installed CuPy expects a GPU, so only they hear why it is not used.
    if why_not:
        if _has_cupy():
            log.info(f"Using the CPU, because {why_not}.")
        return _open_cpu(threads, why_not)
    try:
        return _open_cuda(None)
    except BackendError as error:
        reason = str(error)
    if _has_cupy():
        warnings.warn(f"using the CPU, because {reason}", RuntimeWarning, stacklevel=3)
    return _open_cpu(threads, reason)


def _open_cpu(threads: int, reason: str) -> Backend:
    from .cpu.backend import CpuBackend  # Numba is slow to import, so that waits until it is needed.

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
