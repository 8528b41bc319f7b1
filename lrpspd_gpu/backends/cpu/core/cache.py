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

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]+) import", re.MULTILINE)
_DIGITS_IN_A_FOLDER_NAME = 16
_DIGITS_IN_A_FILE_NUMBER = 15


@cache
def _sources(path: Path) -> frozenset[Path]:
    """Finds a file of the package, and all that it imports from the package, directly or not."""
    found = {path}
    for dots, module in _RELATIVE_IMPORT.findall(path.read_text(encoding="utf-8")):
        package = path.parents[len(dots) - 1]
        imported = package.joinpath(*module.split(".")).with_suffix(".py")
        found |= _sources(imported)
    return frozenset(found)


def _cache_path(function: Callable[..., Any]) -> str:
    """Numba misses changes in imported functions, so the folder is named after all the kernel's sources."""
    sources = sorted(_sources(Path(function.__code__.co_filename)))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    root = Path(numba.config.CACHE_DIR or cache_folder() / "compiled")
    return str(root / digest[:_DIGITS_IN_A_FOLDER_NAME])


class _Entries(IndexDataCacheFile):
    """An entry that is damaged or missing is compiled again, and one that cannot be written is not kept."""

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):  # A cut-off pickle can raise almost anything.
            return dict(super()._load_index())
        return {}

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            return super().load(key)
        return None

    def save(self, key: Any, data: Any) -> None:
        """Names the file after its key. Numba counts its files, so two processes could give different code one name."""
        digest = hashlib.sha256(repr(key).encode()).hexdigest()
        name = self._data_name(int(digest[:_DIGITS_IN_A_FILE_NUMBER], base=16))
        with suppress(OSError):
            # The data goes first, so that the index never names a file that is not there yet.
            self._save_data(name, data)
            self._save_index(self._load_index() | {key: name})


def enable_cache(compiled: Any) -> None:
    """Numba reads the folder from its global settings, so they are changed for a moment and then put back."""
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_path(compiled.py_func)
    with suppress(RuntimeError):  # Numba raises this if no folder is writable.
        compiled.enable_caching()
        compiled._cache._cache_file.__class__ = _Entries
    numba.config.CACHE_DIR = users_folder
