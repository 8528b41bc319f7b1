"""The text and options that NVRTC gets."""

import re
from pathlib import Path

from ...model.paths import bundled


def compile_options(wide_arcs: bool = False, wide_loads: bool = False) -> tuple[str, ...]:
    return (
        "--std=c++17",
        f"-DARC_TYPE={'i64' if wide_arcs else 'int'}",
        f"-DLOAD_TYPE={'i64' if wide_loads else 'int'}",
    )


def kernel_files() -> list[str]:
    return sorted(f"{path.parent.name}.{path.stem}" for path in bundled("kernels").glob("*/*.cu"))


def kernel_source(name: str) -> str:
    """The file "folder.name" with its headers pasted in, so that CuPy's cache sees a change in any of them."""
    return _expanded(bundled("kernels").joinpath(*name.split(".")).with_suffix(".cu").resolve(), set())


def _expanded(path: Path, seen: set[Path]) -> str:
    if path in seen:
        return ""
    seen.add(path)
    text = path.read_text(encoding="utf-8").replace("#pragma once", "")
    return re.sub(r'#include "(.+)"', lambda match: _expanded((path.parent / match[1]).resolve(), seen), text)
