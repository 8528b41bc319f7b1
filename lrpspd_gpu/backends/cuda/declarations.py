"""Generates the C++ declarations of the structs and constants that are declared in Python."""

import importlib
from typing import Any

from ..structs.fields import element_types, is_for_a_block, is_scratch, is_struct, is_value

_C_TYPES = {
    "bool": "bool",
    "int8": "signed char",
    "int32": "int",
    "int64": "i64",
    "float64": "double",
    "arc": "arc_t",
    "load": "load_t",
    "place": "place_t",
    "entry": "entry_t",
}
# A warp's Batch has its scratch too, and is in core/types.cuh. Part is for the host alone.
_NOT_GENERATED = "Batch", "Part"
_MODULES = {"core": ("parts", "core"), "scoring": ("scoring", "tally")}  # other folders have one, of their own name


def declared(folder: str) -> dict[str, Any]:
    """Returns the structs and constants of a folder of kernels, by name. The switches of parts are left to options."""
    found = {}
    for module_name in _MODULES.get(folder, (folder,)):
        module = importlib.import_module(f"..structs.{module_name}", __package__)
        for name, value in vars(module).items():
            is_own_struct = is_struct(value) and value.__module__ == module.__name__
            if (is_own_struct or type(value) is int) and name[0] != "_" and name not in _NOT_GENERATED:
                found[name] = value
    return found


def declarations(folder: str) -> str:
    """Returns the text of the folder's structs.cuh. Every field has 8 bytes, so the host needs no padding rule."""
    named = declared(folder).items()
    return "".join(_constant(name, value) if type(value) is int else _struct(name, value) for name, value in named)


def _constant(name: str, value: int) -> str:
    return f"constexpr {'int' if abs(value) < 2**31 else 'i64'} {name} = {value};\n"


def _struct(name: str, struct: Any) -> str:
    elements = element_types(struct)
    types = {field: _c_type(kind, elements[field]) for field, kind in struct.__annotations__.items()}
    text = "".join(f"struct {value};\n" for value in dict.fromkeys(filter(is_value, elements.values())))
    text += f"struct {name} {{\n" + "".join(f"    {kind} {field};\n" for field, kind in types.items()) + "};\n"
    if is_scratch(struct):
        # The host sends scratch as byte offsets, which this turns into pointers.
        pointers = ", ".join(f"({kind})(base + (unsigned)(u64)offsets.{field})" for field, kind in types.items())
        text += f"DEVICE {name} placed(const Batch& batch, {name} offsets) {{\n"
        owner = "block" if is_for_a_block(struct) else "warp"
        text += f"    signed char* base = {owner}_scratch(batch);\n    return {{{pointers}}};\n}}\n"
    return text


def _c_type(annotation: Any, element_type: str | None) -> str:
    if element_type is None:
        return annotation.__name__ if is_struct(annotation) else "i64"
    return f"{element_type if is_value(element_type) else _C_TYPES[element_type]}*"
