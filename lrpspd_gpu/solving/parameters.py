"""Validated parameters that load from Python values, `--set` text or TOML."""

import dataclasses
import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, Self

from ..model.errors import InputError, shown


def parameter(default: Any, least: float = 0, most: float = 2**31 - 1) -> Any:
    """A field with inclusive bounds. A default of None is worked out from the instance."""
    return dataclasses.field(default=default, metadata={"bounds": (least, most)})


def remedy() -> Any:
    """A switch for a departure from a paper. Runs that were stored before it existed go on without it."""
    return dataclasses.field(default=True, metadata={"earlier": False})


@dataclasses.dataclass(frozen=True)
class Parameters:
    @classmethod
    def earlier_values(cls) -> dict[str, Any]:
        return {
            field.name: field.metadata["earlier"] for field in dataclasses.fields(cls) if "earlier" in field.metadata
        }

    def stored(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    @classmethod
    def load(cls, algorithm: str, values: Mapping[str, object]) -> Self:
        fields = {field.name: field for field in dataclasses.fields(cls)}
        for name in values:
            if name not in fields:
                raise InputError(f"{algorithm} has no parameter {shown(name)}; it has {', '.join(fields)}")
        return cls(**{name: _converted(algorithm, fields[name], value) for name, value in values.items()})


def _converted(algorithm: str, field: dataclasses.Field[Any], value: Any) -> Any:
    kind = next(kind for kind in (bool, int, float, str) if field.type in (kind, kind | None))
    if value is None and field.default is None:
        return None
    found = value
    if isinstance(value, str) and kind is not str:
        try:
            found = {"true": True, "false": False}[value.lower()] if kind is bool else kind(value)
        except (KeyError, ValueError):
            found = None
    if kind in (bool, str):
        if isinstance(found, kind):
            return found
        wanted = "true or false" if kind is bool else "text"
    else:
        least, most = field.metadata["bounds"]
        is_number = isinstance(found, Integral if kind is int else Real) and not isinstance(found, bool)
        if is_number and least <= found <= most and math.isfinite(found):
            return kind(found)
        wanted = f"a {'whole ' * (kind is int)}number from {least:g} to {most:g}"
    raise InputError(f"the {algorithm} parameter {field.name} must be {wanted}, not {shown(value)}")
