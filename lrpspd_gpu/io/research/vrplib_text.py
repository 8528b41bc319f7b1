"""The keys and sections of a VRPLIB file, and TSPLIB's matrix layouts."""

import re

import numpy as np

from ...model.errors import InputError, shown
from ..number_lines import parse_number

# A symmetric matrix by columns is the other triangle by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu, 1),
    "LOWER_COL": (np.triu, 1),
    "UPPER_DIAG_ROW": (np.triu, 0),
    "LOWER_DIAG_COL": (np.triu, 0),
    "LOWER_ROW": (np.tril, -1),
    "UPPER_COL": (np.tril, -1),
    "LOWER_DIAG_ROW": (np.tril, 0),
    "UPPER_DIAG_COL": (np.tril, 0),
}


class VrplibText:
    """A value can only be had from a method that marks it as used, so that `unused` misses nothing.

    Sections are named without _SECTION.
    """

    def __init__(self, text: str) -> None:
        self._keys: dict[str, str] = {}
        self._sections: dict[str, list[tuple[int, str]]] = {}
        self._places: dict[str, int] = {}
        self._used: set[str] = set()
        self._after_end: list[str] = []
        section: list[tuple[int, str]] | None = None
        has_ended = False
        for place, line in enumerate(map(str.strip, text.split("\n")), 1):
            has_ended = has_ended or line == "EOF"
            if not line or line.startswith("#"):
                continue
            start = re.fullmatch(r"(\w+)_SECTION\s*:?", line, re.IGNORECASE)
            key = re.match(r"([A-Za-z]\w*)\s*:(.*)", line)
            if has_ended:
                if start or key:
                    self._after_end.append(f"line {place}: {shown(line)} comes after EOF, and is not used")
            elif start:
                section = self._sections.setdefault(self._new_name(start[1], place), [])
            elif key:
                self._keys[self._new_name(key[1], place)] = key[2].strip()
                section = None
            elif section is None:
                raise InputError(f"line {place}: expected KEY : value or a section, but found {shown(line)}")
            else:
                section.append((place, line))

    def __contains__(self, name: str) -> bool:
        return name in self._places

    def is_section(self, name: str) -> bool:
        return name in self._sections

    def label(self, name: str) -> str:
        return f"{name}_SECTION" if self.is_section(name) else name

    def others(self, keys: set[str], sections: set[str]) -> list[str]:
        return sorted(set(self._keys) - keys) + sorted(set(self._sections) - sections)

    def unused(self) -> list[str]:
        """A sentence for each key and section that nothing has asked for."""
        left = [(name, place) for name, place in self._places.items() if name not in self._used]
        return [f"line {place}: {self.label(name)} is not used" for name, place in left] + self._after_end[:1]

    def pass_over(self, name: str, *values: str) -> None:
        """Marks what cannot affect a plan: with any value, or only with one of these."""
        if not values or self._keys.get(name, "").upper() in values:
            self._used.add(name)

    def word(self, name: str, default: str = "") -> str:
        self._used.add(name)
        return self._keys.get(name, default).upper()

    def number(self, name: str, default: float | None = None) -> float:
        self._used.add(name)
        if name not in self._keys and default is None:
            raise InputError(f"{name}: the value is missing")
        return parse_number(self._keys.get(name, str(default)), name)

    def table(self, name: str, size: int, columns: int, row: str = "node") -> np.ndarray:
        """A section with a numbered row for each node or vehicle. A key in its place holds for all of them."""
        if name in self._keys and columns == 1:
            return np.full((size, 1), float(self.number(name)))
        lines, rows = self._lines(name), []
        for count, (place, line) in enumerate(lines, 1):
            first, *values = (parse_number(cell, f"line {place}", signed=True) for cell in line.split())
            if first != count:
                raise InputError(f"line {place}: expected {row} {count} of {name}_SECTION, but found {first}")
            if len(values) != columns:
                raise InputError(f"line {place}: a row of {name}_SECTION has a {row} and {columns} numbers")
            rows.append(values)
        if len(rows) != size:
            raise InputError(f"{name}_SECTION must have {size} rows, each a {row} and {columns} numbers")
        return np.array(rows, float)

    def numbers(self, name: str) -> np.ndarray:
        """All of a section's, however its lines wrap."""
        found = [np.zeros(0)]
        for place, line in self._lines(name):
            try:
                values = np.array(line.split(), float)
            except ValueError:
                values = np.array([np.nan])
            if not np.isfinite(values).all() or "_" in line:
                values = np.array([parse_number(cell, f"line {place}", signed=True) for cell in line.split()], float)
            found.append(values)
        return np.concatenate(found)

    def matrix(self, size: int) -> np.ndarray:
        layout, values = self.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), self.numbers("EDGE_WEIGHT")
        if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
            raise InputError(f"EDGE_WEIGHT_FORMAT {shown(layout)} is not one of FULL_MATRIX, {', '.join(_TRIANGLES)}")
        half, offset = _TRIANGLES.get(layout, (None, 0))
        wanted = size * size if half is None else size * (size + 1 - 2 * abs(offset)) // 2
        if len(values) != wanted:
            raise InputError(f"EDGE_WEIGHT_SECTION has {len(values):,} numbers, but {layout} needs {wanted:,}")
        if half is None:
            return values.reshape(size, size)
        matrix = np.zeros((size, size))
        matrix[half(np.ones((size, size), bool), offset)] = values
        return matrix + matrix.T - np.diag(matrix.diagonal())

    def _lines(self, name: str) -> list[tuple[int, str]]:
        self._used.add(name)
        return self._sections.get(name, [])

    def _new_name(self, written: str, place: int) -> str:
        name = written.upper()
        if name in self and name != "COMMENT":
            raise InputError(f"line {place}: {name} appears twice")
        self._places[name] = place
        return name
