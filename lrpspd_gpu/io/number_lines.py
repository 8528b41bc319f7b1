"""Lines of white-space separated numbers, as the research formats have them."""

import re
from collections.abc import Iterator

from ..model.errors import InputError, shown
from ..model.numbers import number, whole

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def parse_number(text: str, where: str, *, signed: bool = False) -> float:
    if not NUMBER.fullmatch(text):
        raise InputError(f"{where}: {shown(text)} is not a number")
    return number(int(text) if text.isdigit() and len(text) < 100 else float(text), where, signed=signed)


class NumberLines:
    """Reads by lines, not by tokens, because some files have extra columns."""

    def __init__(self, text: str) -> None:
        self._lines = _filled_lines(text)
        self._next = next(self._lines, None)
        self.line = 0
        self._taken: tuple[int, list[str]] = 0, []

    def __bool__(self) -> bool:
        return self._next is not None

    def take(self, *names: str, extra: int = 0) -> list[float]:
        """The next line's numbers, one for each name. Only x and y may be negative."""
        if self._next is None:
            raise InputError(f"the file ends after line {self.line}, where {', '.join(names)} should follow")
        self.line, cells = self._taken = self._next
        self._next = next(self._lines, None)
        if not len(names) <= len(cells) <= len(names) + extra:
            raise InputError(f"line {self.line}: expected {', '.join(names)}, but found {shown(' '.join(cells))}")
        return [
            parse_number(cell, f"line {self.line}, {name}", signed=name in ("x", "y"))
            for name, cell in zip(names, cells)
        ]

    def last_of_line(self, *names: str, after: int) -> list[float]:
        """The last numbers of the line just taken, which come `after` that many others."""
        cells = self._taken[1][after:][-len(names) :]
        if len(cells) < len(names):
            raise InputError(f"line {self.line}: it should end with {' and '.join(names)}")
        return [parse_number(cell, f"line {self.line}, {name}") for name, cell in zip(names, cells)]

    def whole(self, value: float, name: str, most: int = 2**62) -> int:
        return whole(value, f"line {self.line}: {name}", 0, most)

    def finish(self) -> None:
        if self._next is not None:
            raise InputError(f"line {self._next[0]}: the file should have ended; are its counts right?")


def _filled_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for place, line in enumerate(re.finditer(r"[^\n]*\n?", text), 1):
        if cells := line[0].replace("\x1a", " ").split(maxsplit=4100):
            yield place, cells


def first_line_widths(text: str) -> list[int]:
    """How many numbers the first two lines hold; 0 for a line with anything else."""
    lines = zip(range(2), _filled_lines(text))
    return [len(cells) * all(map(NUMBER.fullmatch, cells)) for _, (_, cells) in lines]
