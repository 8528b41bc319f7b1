"""The versions and hardware that a figure was measured with."""

import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ..backends.base import usable_cores
from ..model.version import __version__

_PACKAGES = ("numpy", "numba", "scipy", "highspy", "cupy", "cupy-cuda12x", "cupy-cuda13x", "distributed")


@cache
def environment() -> dict[str, Any]:
    versions = {"lrpspd_gpu": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        for found in metadata.distributions(name=package):
            versions.setdefault(package, found.version)
    hardware = {
        "processor": _processor(),
        "cores": usable_cores(),
        "system": f"{platform.system()} {platform.machine()}",
    }
    return {"versions": versions, "hardware": hardware}


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    return next(
        (line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.processor()
    )
