"""Checks a launch's packed arguments against the kernel's C++ signature, field by field."""

import re
from functools import cache

TYPES = {"int": "int32", "i64": "int64", "signed char": "int8", "short": "int16", "double": "float64", "bool": "bool"}
TYPES |= {"i8": "int8", "u8": "uint8", "u16": "uint16"}


@cache
def check_arguments(source, function, options, given):
    defined = re.findall(r"-D(\w+)_TYPE=(\w+)", " ".join(options))
    types = TYPES | {f"{name.lower()}_t": TYPES[kind] for name, kind in defined}
    types |= dict.fromkeys(re.findall(r"^struct (\w+);", source, re.MULTILINE), "int8")  # values are sent as bytes
    parameters = re.search(rf"KERNEL {function}\((.*?)\)", source, re.DOTALL)[1].replace("const ", "").split(",")
    expected = tuple(_fields(source, parameter.split()[0], types) for parameter in parameters)
    assert given == expected, f"{function} takes {expected}, but was given {given}"


def _fields(source, kind, types):
    if kind == "i64":
        return ("value",)
    if element := re.fullmatch(r"Matrix<(.*)>", kind):
        return f"data*{types[element[1]]}", "height", "width"
    fields = []
    body = re.search(rf"struct {kind} {{(.*?)}};", source, re.DOTALL)[1]
    for base, star, name in re.findall(r"(\w[\w ]*?)(\*?) (\w+);", body):
        if star:
            fields.append(f"{name}*{types[base]}")
        elif base in types:
            assert base == "i64", f"{kind}.{name} does not have 8 bytes"
            fields.append(name)
        else:
            fields += [f"{name}.{inner}" for inner in _fields(source, base, types)]
    return tuple(fields)
