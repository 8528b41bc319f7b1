"""Takes a user's array from any library, without a copy if the backend can read it where it lies."""

from contextlib import suppress
from typing import Any

import numpy as np

from ..model.errors import BackendError, InputError
from .base import Backend
from .cuda.device import Device, brief
from .structs.core import Array

# These are DLPack's numbers for kinds of memory.
_HOST_MEMORY = 1, 3, 11  # plain, and pinned by CUDA or by ROCm
_CUDA_MEMORY = 2, 13  # plain and managed

# Libraries decline DLPack with any of these, though they may still convert the array for NumPy.
_REFUSALS = BufferError, RuntimeError, TypeError, ValueError


def integer_array(backend: Backend, values: Any, name: str, dimensions: int) -> Array:
    """Returns a NumPy array or one of the backend's, with `dimensions` axes. A single row may leave out the first."""
    array = _converted(backend, values, name)
    if array.dtype.kind not in "iu":
        raise InputError(f"{name} must be an array of integers, not of {array.dtype}")
    if array.ndim not in (dimensions - 1, dimensions):
        raise InputError(f"{name} must have {dimensions} dimensions, not {array.ndim}")
    return array if array.ndim == dimensions else array[np.newaxis]


def _converted(backend: Backend, values: Any, name: str) -> Array:
    try:
        if backend.owns(values):
            return backend.device.borrow(values)
        if isinstance(values, np.ndarray):
            return np.asarray(values)
        if _is_on_cuda(values):
            return _from_cuda(backend, values)
        if hasattr(values, "__dlpack__"):
            return _to_host(values)
        return np.asarray(values)
    except (BackendError, MemoryError):
        raise
    except Exception as error:  # Each library has its own errors.
        if isinstance(error, ValueError) and isinstance(values, list | tuple):
            raise InputError(f"{name} must all have the same length; pad route rows with -1") from None
        raise InputError(f"{name} cannot be read as an array of integers ({brief(error)})") from error


def _memory_kind(values: Any) -> int | None:
    """Returns None for an array without DLPack, and for one whose device it cannot name, such as a sharded one."""
    with suppress(AttributeError, *_REFUSALS):
        return values.__dlpack_device__()[0]
    return None


def _is_on_cuda(values: Any) -> bool:
    kind = _memory_kind(values)
    return hasattr(values, "__cuda_array_interface__") if kind is None else kind in _CUDA_MEMORY


def _from_cuda(backend: Backend, values: Any) -> Array:
    """An array on a GPU that the backend does not use comes to the host."""
    try:
        device = backend.device or Device()
    except BackendError as error:
        if hasattr(values, "__dlpack__"):
            return _to_host(values)
        raise ValueError(f"it is on a GPU, and {error}") from None
    array = device.borrow(values)
    return array if backend.owns(array) else Device(array.device.id).download(array)


def _to_host(values: Any) -> np.ndarray:
    """Shares the memory of an array on the host, and asks the library of any other for a copy."""
    try:
        if _memory_kind(values) in (*_HOST_MEMORY, None):
            return np.from_dlpack(values)
        return np.from_dlpack(values, device="cpu")
    except _REFUSALS:
        if not hasattr(values, "__array__"):
            raise
        return np.asarray(values)
