"""What a backend provides: memory, and launches of the twin kernels."""

import logging
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .structs.core import Array, Batch
from .structs.fields import Shape

log = logging.getLogger("lrpspd_gpu")


class Backend(ABC):
    name: str
    description: str
    reason: str  # why this backend is the one in use
    code_path: str  # which of its ways to score rows it takes
    threads: int
    xp: Any = np  # the module of its arrays
    compile_seconds: float  # spent so far on compiling or loading kernels

    @abstractmethod
    def empty(self, shape: tuple[int, ...], dtype: type) -> Array: ...

    @abstractmethod
    def upload(self, array: np.ndarray) -> Array:
        """The result may share memory with `array`."""

    @abstractmethod
    def download(self, array: Array) -> np.ndarray:
        """The result may share memory with `array`."""

    @abstractmethod
    def free_memory(self) -> int: ...

    @abstractmethod
    def launch(self, name: str, batch: Batch, shape: Shape, *args: Any, work: int = 2**20) -> None:
        """Runs the kernel "folder.file.function" on a batch.

        `args` leaves out the scratch, which each backend makes for its own twin from `shape`.
        `work` is roughly the operations for each row.
        """

    def width(self, name: str, shape: Shape) -> int:
        """How many rows the kernel works on at once."""
        return self.threads

    def for_each(self, action: Callable[[int], None], items: range) -> None:
        """Calls `action`, which may launch kernels, on items that do not depend on each other."""
        for item in items:
            action(item)

    def owns(self, array: object) -> bool:
        """Whether `array` already lives on this backend's device."""
        return False

    def seconds(self, action: Callable[[], object]) -> float:
        """How long `action` takes, including any work that it leaves running."""
        began = time.perf_counter()
        action()
        return time.perf_counter() - began


@cache
def announce_compilation(target: str) -> None:
    log.info(f"Compiling the {target} kernels. This happens once and does not count against the time limit.")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def host_memory() -> int:
    """Bytes available to this process, within its container's limit if it has one."""
    import psutil

    available = psutil.virtual_memory().available
    try:
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return available
    return min(available, limit - psutil.Process().memory_info().rss)
