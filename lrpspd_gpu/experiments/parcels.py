"""Packs a call for another process, which may lack the module of a user's search."""

import pickle
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import cloudpickle

from ..model.errors import InputError


class Parcel(NamedTuple):
    """Pickled arguments. A worker opens them inside its task, where a failure is only that task's."""

    by_name: bytes
    with_code: bytes | None  # the same with the code of the user's module, for a worker that cannot import it

    @classmethod
    def of(cls, arguments: tuple[Any, ...], search: Callable[..., Any] | None) -> "Parcel":
        try:
            by_name = cloudpickle.dumps(arguments)
        except Exception as error:
            raise InputError(f"the search or its parameters cannot be sent to a worker: {error}") from None
        return cls(by_name, _with_code(arguments, search))

    def open(self) -> tuple[Any, ...]:
        try:
            return pickle.loads(self.by_name)
        except (ImportError, AttributeError):
            if self.with_code is None:
                raise
            return pickle.loads(self.with_code)


def _with_code(arguments: tuple[Any, ...], search: Callable[..., Any] | None) -> bytes | None:
    """Returns None if there is no such module, if its code travels anyway, or if it cannot be pickled."""
    name = getattr(getattr(search, "func", search), "__module__", "__main__")
    if name == "__main__" or name not in sys.modules or name in cloudpickle.list_registry_pickle_by_value():
        return None
    cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        return cloudpickle.dumps(arguments)
    except Exception:
        return None
    finally:
        cloudpickle.unregister_pickle_by_value(sys.modules[name])
