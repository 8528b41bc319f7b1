"""What a backend provides: memory, and launches of the twin kernels."""

import logging
import math
import os
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .structs.core import Array, Batch
from .structs.fields import Shape

log = logging.getLogger("lrpspd_gpu")

DEFAULT_WORK = 2**20  # A row of unknown cost counts as this many operations.
_CONTAINER_MEMORY_LIMIT = Path("/sys/fs/cgroup/memory.max")
_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_OWN_CONTROL_GROUPS = Path("/proc/self/cgroup")


class Backend(ABC):
    """The CPU or one GPU. The engine reaches either only through these methods."""

    name: str
    description: str
    reason: str  # This says why the backend is the one in use.
    code_path: str  # This says which of its ways to score rows it takes.
    threads: int
    row_types: tuple[str, ...]  # `evaluate` reads rows of these types as they are.
    few_rows: int = 0  # Fewer rows than this cannot fill the hardware with a thread for each.
    xp: Any = np  # This is the module of its arrays, NumPy or CuPy.
    device: Any = None  # This is its GPU, if it has one.
    compile_seconds: float  # This time has gone into compiling or loading kernels so far.

    @abstractmethod
    def empty(self, shape: tuple[int, ...], dtype: type) -> Array: ...

    @abstractmethod
    def upload(self, array: np.ndarray) -> Array:
        """The result may share memory with `array`."""

    @abstractmethod
    def download(self, array: Array) -> np.ndarray:
        """The result may share memory with `array`."""

    @abstractmethod
    def free_memory(self) -> int:
        """Returns the bytes that new arrays may take."""

    @abstractmethod
    def launch(self, name: str, batch: Batch, shape: Shape, *args: Any, work: int = DEFAULT_WORK) -> None:
        """Runs the kernel "folder.file.function" on a batch.

        `args` leaves out the scratch, which each backend makes for its own twin from `shape`.
        `work` is roughly the operations for each row.
        """

    def width(self, name: str, shape: Shape) -> int:
        """Returns how many rows the kernel works on at once."""
        return self.threads

    def for_each(self, action: Callable[[int], None], items: range) -> None:
        """Calls `action`, which may launch kernels, on items that do not depend on each other."""
        for item in items:
            action(item)

    def current(self) -> AbstractContextManager[None]:
        """Inside, array operations go to this backend's GPU, whichever the caller has made current."""
        return nullcontext() if self.device is None else self.device.current()

    def owns(self, array: object) -> bool:
        """Says whether `array` already lives on this backend's device."""
        return False

    def seconds(self, action: Callable[[], object]) -> float:
        """Measures how long `action` takes, including any work that it leaves running."""
        began = time.perf_counter()
        action()
        return time.perf_counter() - began


@cache
def announce_compilation(target: str) -> None:
    """Tells the user why nothing happens for a while. The cache makes it say so only once for each target."""
    log.info(f"Compiling the {target} kernels. This happens once and does not count against the time limit.")


def usable_cores() -> int:
    """Counts the cores that this process may run on, within its container's quota if it has one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quota = min(map(_cpu_quota, _control_groups()))
    return math.ceil(min(cores, quota))


def _control_groups() -> set[Path]:
    """Finds the folders whose CPU quotas bind this process: its own groups, and all above them."""
    try:
        entries = [line.split(":", 2) for line in _OWN_CONTROL_GROUPS.read_text().splitlines()]
    except (OSError, ValueError):
        entries = []
    folders = {_CONTROL_GROUPS, _CONTROL_GROUPS / "cpu"}
    for _, controllers, path in entries:
        is_version_2 = not controllers
        if is_version_2 or "cpu" in controllers.split(","):
            root = _CONTROL_GROUPS if is_version_2 else _CONTROL_GROUPS / "cpu"
            group = Path(path.lstrip("/"))
            folders.update(root / folder for folder in (group, *group.parents))
    return folders


def _cpu_quota(group: Path) -> float:
    """Returns the cores' worth of time that a control group of either version allows."""
    for files in ["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]:
        try:
            quota, period = (int(word) for file in files for word in (group / file).read_text().split())
        except (OSError, ValueError):  # There is no such file, or the quota is the word "max".
            continue
        if quota > 0:
            return quota / period
    return math.inf


def host_memory() -> int:
    """Returns the bytes available to this process, within its container's limit if it has one."""
    import psutil

    available = psutil.virtual_memory().available
    try:
        limit = int(_CONTAINER_MEMORY_LIMIT.read_text())
    except (OSError, ValueError):  # There is no container, or its limit is the word "max".
        return available
    used = psutil.Process().memory_info().rss
    return min(available, limit - used)
