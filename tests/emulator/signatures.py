"""Checks a launch's packed arguments against the kernel's C++ signature, field by field."""

import re
from functools import cache


@cache
def check_arguments(source, function, options, given):
    types = {
        "int": "int32",
        "i64": "int64",
        "signed char": "int8",
        "short": "int16",
        "double": "float64",
        "bool": "bool",
    }
    types |= {f"{name.lower()}_t": types[kind] for name, kind in re.findall(r"-D(\w+)_TYPE=(\w+)", " ".join(options))}
    parameters = re.search(rf"KERNEL {function}\((.*?)\)", source, re.DOTALL)[1].replace("const ", "").split(",")
    expected = tuple(_fields(source, parameter.split()[0], types) for parameter in parameters)
    assert given == expected, f"{function} takes {expected}, but was given {given}"


def _fields(source, kind, types):
    if kind == "i64":
        return ("value",)
    if element := re.fullmatch(r"Matrix<(.*)>", kind):
        return f"data*{types[element[1]]}", "height", "width"
    fields = []
    body = re.search(rf"struct {kind} {{(.*?)}};", source, re.DOTALL)[1].replace("const ", "")
    for base, names in re.findall(rf"({'|'.join(types)})(.*?);", body, re.DOTALL):
        for name in names.split(","):
            assert "*" in name or base == "i64", f"{kind}.{name} does not have 8 bytes"
            fields.append(name.strip(" *\n") + (f"*{types[base]}" if "*" in name else ""))
    return tuple(fields)
