"""Generates the C++ declarations of the structs and constants that are declared in Python."""

import importlib
from typing import Any

from ..structs.fields import element_types, is_scratch

_C_TYPES = {
    "bool": "bool",
    "int8": "signed char",
    "int16": "short",
    "int32": "int",
    "int64": "i64",
    "float64": "double",
    "arc": "arc_t",
    "load": "load_t",
    "place": "place_t",
}


def declared(folder: str) -> dict[str, Any]:
    """The structs and constants of a folder of kernels, by name."""
    module = importlib.import_module(f"..structs.{folder}", __package__)
    return {
        name: value
        for name, value in vars(module).items()
        if name[0] != "_" and (isinstance(value, int) or getattr(value, "__module__", None) == module.__name__)
    }


def declarations(folder: str) -> str:
    """The text of the folder's structs.cuh. Every field has 8 bytes, so the host needs no padding rule."""
    named = declared(folder)
    named.pop("Batch", None)  # a warp's has its scratch too, and is in core/types.cuh
    return "".join(_declaration(name, value) for name, value in named.items())


def _declaration(name: str, value: Any) -> str:
    if isinstance(value, int):
        return f"constexpr {'int' if abs(value) < 2**31 else 'i64'} {name} = {value};\n"
    types = {field: f"{_C_TYPES[kind]}*" if kind else "i64" for field, kind in element_types(value).items()}
    text = f"struct {name} {{\n" + "".join(f"    {kind} {field};\n" for field, kind in types.items()) + "};\n"
    if is_scratch(value):
        # The host sends scratch as byte offsets, which this turns into pointers to the warp's own memory.
        pointers = ", ".join(f"({kind})(base + (unsigned)(u64)offsets.{field})" for field, kind in types.items())
        text += f"DEVICE {name} placed(const Batch& batch, {name} offsets) {{\n"
        text += f"    signed char* base = warp_scratch(batch);\n    return {{{pointers}}};\n}}\n"
    return text
