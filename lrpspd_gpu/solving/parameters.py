"""Validated parameters that load from Python values, `--set` text or TOML."""

import dataclasses
import math
import os
import sys
import traceback
import warnings
from collections.abc import Mapping
from itertools import takewhile
from numbers import Integral, Real
from pathlib import Path
from typing import Any, ClassVar, Self

from ..model.errors import InputError, shown


def parameter(default: Any, least: float = 0, most: float = 2**31 - 1) -> Any:
    """A field with inclusive bounds. A default of None is worked out from the instance."""
    return dataclasses.field(default=default, metadata={"bounds": (least, most)})


def remedy() -> Any:
    """A switch for a departure from a paper. Runs that were stored before it existed go on without it."""
    return dataclasses.field(default=True, metadata={"earlier": False})


@dataclasses.dataclass(frozen=True)
class Parameters:
    # Switches that have no effect, with their values. Programs and stored runs still name them.
    retired: ClassVar[Mapping[str, bool]] = {}

    @classmethod
    def earlier_values(cls) -> dict[str, Any]:
        return {
            field.name: field.metadata["earlier"] for field in dataclasses.fields(cls) if "earlier" in field.metadata
        }

    def stored(self) -> dict[str, Any]:
        return dataclasses.asdict(self) | dict(self.retired)

    @classmethod
    def load(cls, algorithm: str, values: Mapping[str, object]) -> Self:
        fields = {field.name: field for field in dataclasses.fields(cls)}
        for name in values:
            if name not in fields and name not in cls.retired:
                raise InputError(f"{algorithm} has no parameter {shown(name)}; it has {', '.join(fields)}")
        loaded = cls(
            **{name: _converted(algorithm, fields[name], value) for name, value in values.items() if name in fields}
        )
        retired = {name: _switch(algorithm, name, values.get(name, usual)) for name, usual in cls.retired.items()}
        object.__setattr__(loaded, "retired", retired)
        return loaded

    @classmethod
    def warn_of_retired(cls, algorithm: str, values: Mapping[str, object]) -> None:
        """A default among most of the parameters was not chosen: those are an earlier run's settings, replayed."""
        for name, usual in cls.retired.items():
            is_replayed = values.get(name) is usual and len(values) > len(dataclasses.fields(cls)) / 2
            if name in values and not is_replayed:
                message = f"the {algorithm} parameter {name} has no effect; leave it out"
                warnings.warn(message, DeprecationWarning, stacklevel=_level_of_the_caller())


def _level_of_the_caller() -> int:
    """Python shows a DeprecationWarning only if it points at the user's own code."""
    package = str(Path(__file__).parent.parent) + os.sep
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    return 1 + len(list(takewhile(lambda frame: frame.f_code.co_filename.startswith(package), frames)))


def _switch(algorithm: str, name: str, value: Any) -> bool:
    found = {"true": True, "false": False}.get(value.lower()) if isinstance(value, str) else value
    if not isinstance(found, bool):
        raise InputError(f"the {algorithm} parameter {name} must be true or false, not {shown(value)}")
    return found


def _converted(algorithm: str, field: dataclasses.Field[Any], value: Any) -> Any:
    kind = next(kind for kind in (bool, int, float, str) if field.type in (kind, kind | None))
    if value is None and field.default is None:
        return None
    if kind is bool:
        return _switch(algorithm, field.name, value)
    found = value
    if isinstance(value, str) and kind is not str:
        try:
            found = kind(value)
        except ValueError:
            found = None
    if kind is str:
        if isinstance(found, str):
            return found
        wanted = "text"
    else:
        least, most = field.metadata["bounds"]
        is_number = isinstance(found, Integral if kind is int else Real) and not isinstance(found, bool)
        if is_number and least <= found <= most and math.isfinite(found):
            return kind(found)
        wanted = f"a {'whole ' * (kind is int)}number from {least:g} to {most:g}"
    raise InputError(f"the {algorithm} parameter {field.name} must be {wanted}, not {shown(value)}")
