"""Where the bundled files and the caches are."""

import os
from pathlib import Path

import platformdirs


def bundled(folder: str) -> Path:
    """The `kernels` or `data` folder: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "_bundled" / folder
    return installed if installed.is_dir() else package.parent / folder


def cache_folder() -> Path:
    return Path(os.environ.get("LRPSPD_CACHE") or platformdirs.user_cache_dir("lrpspd_gpu"))
