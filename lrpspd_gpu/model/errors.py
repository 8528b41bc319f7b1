"""The errors that users are meant to see."""

from typing import Any


class InputError(ValueError):
    """A file, array or option is wrong. The message names the place and the cause."""


class InfeasibleError(InputError):
    """The instance provably has no feasible plan."""


class BackendError(RuntimeError):
    """The requested backend or optional package cannot be used.

    If a GPU fails in mid-search, `result` has the best plan so far.
    """

    result: Any = None


class DeviceMemoryError(BackendError):
    """An allocation failed, and a smaller one may not."""


def shown(value: object) -> str:
    """Quotes a user's value for a message: short, on one line and without control characters."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def printable(text: str) -> str:
    """Replaces the characters that a terminal, XML or a font cannot take as plain text."""
    return "".join(c if c.isprintable() or c == "\xa0" else "\N{REPLACEMENT CHARACTER}" for c in text)
