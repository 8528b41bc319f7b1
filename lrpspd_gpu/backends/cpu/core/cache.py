"""The cache of compiled kernels: never stale, and never fatal."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import IndexDataCacheFile

from ....model.paths import cache_folder


@cache
def _sources(path: Path) -> frozenset[Path]:
    """A file of the package, and all that it imports from the package."""
    found = {path}
    for dots, module in re.findall(r"^from (\.+)([\w.]+) import", path.read_text(encoding="utf-8"), re.MULTILINE):
        found |= _sources(path.parents[len(dots) - 1].joinpath(*module.split(".")).with_suffix(".py"))
    return frozenset(found)


def _cache_path(function: Callable[..., Any]) -> str:
    """Numba misses changes in imported functions, so the folder is named after all the kernel's sources."""
    sources = sorted(_sources(Path(function.__code__.co_filename)))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return str(Path(numba.config.CACHE_DIR or cache_folder() / "compiled") / digest[:16])


class _Entries(IndexDataCacheFile):
    """An entry that is damaged or missing is compiled again, and one that cannot be written is not kept."""

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):  # a cut-off pickle can raise almost anything
            return dict(super()._load_index())
        return {}

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            return super().load(key)
        return None

    def save(self, key: Any, data: Any) -> None:
        """Numba numbers its files, so two processes could give one name to different code."""
        name = self._data_name(int(hashlib.sha256(repr(key).encode()).hexdigest()[:15], 16))
        with suppress(OSError):
            self._save_data(name, data)
            self._save_index(self._load_index() | {key: name})


def enable_cache(compiled: Any) -> None:
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_path(compiled.py_func)
    with suppress(RuntimeError):  # no folder is writable
        compiled.enable_caching()
        compiled._cache._cache_file.__class__ = _Entries
    numba.config.CACHE_DIR = users_folder
