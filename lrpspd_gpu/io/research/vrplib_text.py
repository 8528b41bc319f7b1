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
    """`keys` has the text after each colon, and `sections` the line numbers and lines of each, without _SECTION."""

    def __init__(self, text: str) -> None:
        self.keys: dict[str, str] = {}
        self.sections: dict[str, list[tuple[int, str]]] = {}
        section: list[tuple[int, str]] | None = None
        for place, line in enumerate(map(str.strip, text.split("\n")), 1):
            if line == "EOF":
                break
            if not line or line.startswith("#"):
                continue
            if start := re.fullmatch(r"(\w+)_SECTION\s*:?", line, re.IGNORECASE):
                self._require_new(name := start[1].upper(), place)
                section = self.sections.setdefault(name, [])
            elif key := re.match(r"([A-Za-z]\w*)\s*:(.*)", line):
                self._require_new(name := key[1].upper(), place)
                self.keys[name], section = key[2].strip(), None
            elif section is None:
                raise InputError(f"line {place}: expected KEY : value or a section, but found {shown(line)}")
            else:
                section.append((place, line))

    def __contains__(self, name: str) -> bool:
        return name in self.keys or name in self.sections

    def number(self, name: str, default: float | None = None) -> float:
        if name not in self.keys and default is None:
            raise InputError(f"{name}: the value is missing")
        return parse_number(self.keys.get(name, str(default)), name)

    def table(self, name: str, size: int, columns: int, row: str = "node") -> np.ndarray:
        """A section with a numbered row for each node or vehicle. A key in its place holds for all of them."""
        if name in self.keys and columns == 1:
            return np.full((size, 1), float(self.number(name)))
        lines, rows = self.sections.get(name, []), []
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
        for place, line in self.sections.get(name, []):
            try:
                values = np.array(line.split(), float)
            except ValueError:
                values = np.array([np.nan])
            if not np.isfinite(values).all() or "_" in line:
                values = np.array([parse_number(cell, f"line {place}", signed=True) for cell in line.split()], float)
            found.append(values)
        return np.concatenate(found)

    def matrix(self, size: int) -> np.ndarray:
        layout, values = self.keys.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper(), self.numbers("EDGE_WEIGHT")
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

    def _require_new(self, name: str, place: int) -> None:
        if name in self and name != "COMMENT":
            raise InputError(f"line {place}: {name} appears twice")
