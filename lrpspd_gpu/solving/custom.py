"""Finds a user's own search, and its parameters."""

import hashlib
import inspect
import math
import os
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from ..io.files import read_text
from ..model.errors import InputError, shown
from .parameters import Parameters

_Plain = bool | int | float | str | None


@dataclass(frozen=True)
class UserCall(Parameters):
    """A user's function, the keywords to call it with, and the digest of its source."""

    function: Callable[..., Any]
    keywords: dict[str, Any]
    source: str

    def stored(self) -> dict[str, Any]:
        values = self.keywords | {"source": self.source}
        return {key: _storable(key, value) for key, value in values.items()}


@dataclass(frozen=True)
class UserCode:
    """A function, or the text of a file that defines one. The text travels to workers, which may lack the file."""

    name: str
    function: Callable[..., Any] | None = field(default=None, compare=False)
    file: str = ""
    text: str = field(default="", repr=False)

    @classmethod
    def of(cls, algorithm: Any) -> "UserCode":
        if callable(algorithm):
            return cls(getattr(getattr(algorithm, "func", algorithm), "__name__", type(algorithm).__name__), algorithm)
        file, _, name = algorithm.rpartition(":")
        return cls(algorithm, None, file, read_text(file))

    def load(self) -> Callable[..., Any]:
        if self.function:
            return self.function
        name = self.name.rpartition(":")[2]
        found = getattr(self._module(), name, None)
        if not callable(found):
            raise InputError(f"{self.file}: it defines no function {shown(name)}")
        return found

    def call_with(self, given: Mapping[str, Any]) -> UserCall:
        """Fills in the defaults. Text from `--set` is read as a number or a truth value where it is one."""
        signature = inspect.signature(self.load())
        named = [
            p for p in list(signature.parameters.values())[1:] if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
        ]
        defaults = {p.name: p.default for p in named if isinstance(p.default, _Plain)}
        values = {key: value if isinstance(defaults.get(key), str) else _parsed(value) for key, value in given.items()}
        try:
            signature.bind(None, **values)
        except TypeError as error:
            takes = ", ".join(["the operators", *(p.name for p in named)])
            raise InputError(f"{self.name} cannot be called: {error}; it should take {takes}") from None
        return UserCall(self.load(), defaults | values, self.digest())

    def digest(self) -> str:
        """Of its source, so that a campaign does not mix two versions."""
        try:
            text = self.text or inspect.getsource(getattr(self.function, "func", self.function))  # type: ignore[arg-type]
        except (OSError, TypeError):
            text = ""
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def _module(self) -> ModuleType:
        key = f"lrpspd_search_{self.digest()}"
        if key not in sys.modules:
            module = sys.modules[key] = ModuleType(key)
            module.__file__ = self.file
            sys.path.append(str(Path(self.file).resolve().parent))  # for the files beside it
            try:
                exec(compile(self.text, self.file, "exec"), vars(module))
            except Exception as error:
                del sys.modules[key]
                raise InputError(f"{self.file} could not be run:\n{users_traceback(error)}") from None
        return sys.modules[key]


def is_custom(algorithm: Any) -> bool:
    return callable(algorithm) or (isinstance(algorithm, str) and ".py:" in algorithm)


def users_traceback(error: BaseException) -> str:
    """Without the frames of this package."""
    found, package = traceback.TracebackException.from_exception(error), str(Path(__file__).parent.parent)
    found.stack[:] = [frame for frame in found.stack if not frame.filename.startswith(package + os.sep)]
    return "".join(found.format()).rstrip()


def _storable(name: str, value: Any) -> _Plain:
    """Returns the value if strict JSON can hold it, and otherwise its text."""
    try:
        text = repr(value)
    except Exception as error:
        raise InputError(f"the parameter {name} cannot be stored with the plan: its repr fails ({error})") from None
    if isinstance(value, float) and not math.isfinite(value):
        return str(float(value))
    return value if isinstance(value, _Plain) else text


def _parsed(value: Any) -> Any:
    for kind in (
        (int, float, {"true": True, "false": False, "none": None}.__getitem__) if isinstance(value, str) else ()
    ):
        with suppress(ValueError, KeyError):
            return kind(value.lower())
    return value
