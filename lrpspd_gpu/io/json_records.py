"""Checks the shape of parsed JSON."""

from collections.abc import Collection
from typing import Any

from ..model.errors import InputError, shown


def record(value: Any, where: str, required: Collection[str], optional: Collection[str] | None = ()) -> dict[str, Any]:
    """An object with the `required` keys. Others are refused, since they may be constraints, unless
    they are `optional` or that is None.
    """
    if not isinstance(value, dict):
        raise InputError(f"{where}: expected an object, not {shown(value)}")
    for key in value:
        if optional is not None and key not in required and key not in optional:
            raise InputError(f"{where}: {shown(key)} is not modelled; the keys are {', '.join([*required, *optional])}")
    for key in required:
        if key not in value:
            raise InputError(f"{where}: {shown(key)} is missing")
    return value


def array(value: Any, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{where}: expected a list, not {shown(value)}")
    return value


def require_format(document: Any, name: str, newest: int) -> None:
    """A document that does not state its format or version is taken to be version 1 of `name`."""
    found = record(document, "the file", (), None).get("format", name)
    if found != name:
        raise InputError(f"its format is {shown(found)}, not {name!r}")
    version = document.get("version", 1)
    if isinstance(version, bool) or version not in range(1, newest + 1):
        raise InputError(f"{name} version {shown(version)} is unknown; this release reads up to version {newest}")
