"""The text and options that NVRTC gets."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from ...model.paths import bundled
from ..structs.fields import Shape, is_scratch
from ..structs.parts import PARTS
from .arguments import value_bytes
from .declarations import declarations, declared

LANES = 32
WARPS_IN_A_BLOCK = 4  # unless it has tables of its own
_WARPS_BESIDE_TABLES = 16  # which leaves a thread 128 registers
_LEAN_WARPS_BESIDE_TABLES = 20  # and this 96
_GENERATED = "structs.cuh"
_ONE_WORD_TYPES = {"int8": "i8", "uint8": "u8", "int16": "short", "uint16": "u16", "int32": "int", "int64": "i64"}


def compile_options(shape: Shape, shared: bool) -> tuple[str, ...]:
    types = {name: getattr(shape, f"{name}_type") for name in ("arc", "load", "place", "entry", "row")}
    return (
        "--std=c++17",
        *(f"-D{name.upper()}_TYPE={_ONE_WORD_TYPES[kind]}" for name, kind in types.items()),
        *(f"-D{part.switch}={int(name in shape.parts)}" for name, part in PARTS.items()),
        *(f"-D{name.upper()}_BYTES={size}" for name, size in value_bytes(shape).items()),
        *(
            f"-D{name.upper()}={int(getattr(shape, name))}"
            for name in ("has_few_rows", "shares_demands", "shares_arcs")
        ),
        f"-DMOST_THREADS={most_threads(shape)}",
        f"-DSCRATCH_IS_SHARED={int(shared)}",
    )


def most_threads(shape: Shape) -> int:
    """A block with tables of its own is large, so that few copies are made. Parts and wide numbers need registers."""
    if not shape.shares_demands:
        return WARPS_IN_A_BLOCK * LANES
    is_lean = not shape.parts and shape.arc_type == shape.load_type == "int32"
    return (_LEAN_WARPS_BESIDE_TABLES if is_lean else _WARPS_BESIDE_TABLES) * LANES


@cache
def rows_in_a_warp(file: str, has_few_rows: bool) -> int:
    """Returns 1, or 32 where a thread takes a row."""
    takes_threads = "#define A_THREAD_FOR_EACH_ROW" in _path(file).read_text(encoding="utf-8")
    return LANES if takes_threads and not has_few_rows else 1


def kernel_files() -> list[str]:
    return sorted(f"{path.parent.name}.{path.stem}" for path in bundled("kernels").glob("*/*.cu"))


def kernel_source(file: str) -> str:
    """Returns the file "folder.name" with its headers pasted in, so that CuPy's cache sees a change in any of them."""
    return _expanded(_path(file), set())


def kernel_parameters(file: str) -> dict[str, list[tuple[str, str]]]:
    """Returns the type and the name of each parameter, for each kernel of a file."""
    return {
        name: [(kind, word) for kind, word in re.findall(r"([^\s,][^,]*?)\s+(\w+)(?:,|$)", listed)]
        for name, listed in re.findall(r"^KERNEL (\w+)\((.*?)\)", kernel_source(file), re.MULTILINE | re.DOTALL)
    }


@cache
def scratch_parameters(file: str, function: str) -> list[tuple[int, Any]]:
    """Returns each scratch struct of a kernel, with its place among the arguments after the batch."""
    included: set[Path] = set()
    _expanded(_path(file), included)
    folders = [path.parent.name for path in included if path.name == _GENERATED]
    structs = {name: value for folder in folders for name, value in declared(folder).items() if is_scratch(value)}
    kinds = [kind for kind, _ in kernel_parameters(file).get(function, [])[1:]]
    return [(place, structs[kind]) for place, kind in enumerate(kinds) if kind in structs]


def _path(file: str) -> Path:
    return bundled("kernels").joinpath(*file.split(".")).with_suffix(".cu").resolve()


def _expanded(path: Path, seen: set[Path]) -> str:
    if path in seen:
        return ""
    seen.add(path)
    if path.name == _GENERATED:
        return declarations(path.parent.name)
    text = path.read_text(encoding="utf-8").replace("#pragma once", "")
    return re.sub(r'#include "(.+)"', lambda match: _expanded((path.parent / match[1]).resolve(), seen), text)
