"""How far apart sites are."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .errors import InputError, shown
from .numbers import MAX_MAGNITUDE, number, whole

EARTH_RADIUS_KM = 6371.0088
# A product that should be whole can land just above it in floating point.
ROUNDING_SLACK = 1e-9
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])


@dataclass(frozen=True, eq=False)
class Distance:
    """A metric on the sites' coordinates, or a matrix with the depots first.

    A metric's value is multiplied by `scale`, then rounded ("up" or "nearest") to `decimals` places.
    None or infinity in a matrix forbids that arc.
    """

    metric: str = "euclidean"
    matrix: Any = field(default=None, repr=False)
    scale: float = 1
    rounding: str = "none"
    decimals: int = 0

    def __post_init__(self) -> None:
        if self.metric not in ("euclidean", "haversine"):
            raise InputError(f"distance: the metric is 'euclidean' or 'haversine', not {shown(self.metric)}")
        if self.rounding not in ("none", "up", "nearest"):
            raise InputError(f"distance: rounding is 'none', 'up' or 'nearest', not {shown(self.rounding)}")
        object.__setattr__(self, "scale", number(self.scale, "distance, scale"))
        whole(self.decimals, "distance, decimals", 0, 12)
        if self.matrix is not None:
            if self.scale != 1 or self.rounding != "none":
                raise InputError("distance: a matrix is used as given, without scale or rounding")
            object.__setattr__(self, "matrix", _checked_matrix(self.matrix, "distance matrix"))

    def between(self, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The metric from each (x, y) of `origins` to each of `targets`."""
        across = origins[:, :1] - targets[:, 0]
        along = origins[:, 1:] - targets[:, 1]
        if self.metric == "haversine":
            widths = np.cos(np.radians(origins[:, 1:])) * np.cos(np.radians(targets[:, 1]))
            chord = np.sin(np.radians(along) / 2) ** 2 + widths * np.sin(np.radians(across) / 2) ** 2
            length = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))
        else:
            length = np.sqrt(across * across + along * along)
        length *= self.scale
        if self.rounding == "none":
            return length
        length *= 10**self.decimals
        rounded = np.ceil(length - ROUNDING_SLACK) if self.rounding == "up" else np.floor(length + 0.5)
        return np.abs(rounded) / 10**self.decimals


@dataclass(frozen=True, eq=False)
class TravelTime:
    """Either a `speed`, as the distance for each unit of time, or a `matrix` with the depots first.

    All times of an instance share one unit. None or infinity in the matrix forbids that arc.
    """

    speed: float | None = None
    matrix: Any = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if (self.speed is None) == (self.matrix is None):
            raise InputError("travel_time: give either a speed or a matrix")
        if self.matrix is not None:
            object.__setattr__(self, "matrix", _checked_matrix(self.matrix, "travel time matrix"))
            return
        object.__setattr__(self, "speed", speed := number(self.speed, "the speed"))
        if speed < 1 / MAX_MAGNITUDE:
            raise InputError("the speed must be above 0")


def _checked_matrix(values: Any, name: str) -> np.ndarray:
    if hasattr(values, "__array__"):
        values = np.asarray(values)
    if not isinstance(values, list | tuple | np.ndarray) or getattr(values, "ndim", 2) != 2:
        raise InputError(f"{name}: expected a list of rows")
    for i, row in enumerate(values):
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != len(values):
            raise InputError(f"{name}, row {i + 1}: expected {len(values)} numbers, one for each row")
    matrix = np.empty((len(values), len(values)))
    for i, row in enumerate(values):
        numeric = row.dtype.kind in "iuf" if isinstance(row, np.ndarray) else set(map(type, row)) <= {int, float}
        cells = np.asarray(row) if numeric else None
        if cells is None or not ((cells >= 0) & ((cells <= np.float64(MAX_MAGNITUDE)) | (cells == np.inf))).all():
            row = [
                np.inf if cell is None or cell == np.inf else number(cell, f"{name}, row {i + 1}, column {j + 1}")
                for j, cell in enumerate(row)
            ]
        is_narrow = isinstance(row, np.ndarray) and row.dtype.kind == "f" and row.dtype.itemsize < 8
        matrix[i] = _as_printed(row) if is_narrow else row
    matrix.flags.writeable = False
    return matrix


def _as_printed(narrow: np.ndarray) -> np.ndarray:
    """Widens each float to the shortest decimal that stands for it, so that a float32 0.1 stays 0.1.

    That is what `number` gets through text, which would take minutes for a large matrix.
    """
    wide, kind = narrow.astype(float), np.finfo(narrow.dtype)
    pending = np.isfinite(wide) & (wide != 0)
    # In this range the powers of ten below are exact, and no number is subnormal.
    is_usual = (wide >= max(1e-12, float(kind.tiny))) & (wide < 10**kind.precision)
    # A power of two has a nearer neighbour below than above, so its nearest decimal need not be its shortest.
    is_lopsided = (wide < 1) & (np.frexp(wide)[0] == 0.5)
    places = np.flatnonzero(is_usual & ~is_lopsided)
    exponents = np.floor(np.log10(wide[places])).astype(int)
    for digits in range(kind.precision, kind.precision + 4):
        scales = _POWERS_OF_TEN[digits - 1 - exponents]
        decimals = np.rint(wide[places] * scales) / scales
        fits = decimals.astype(narrow.dtype) == narrow[places]
        wide[places[fits]] = decimals[fits]
        pending[places[fits]] = False
        places, exponents = places[~fits], exponents[~fits]
    wide[pending] = narrow[pending].astype(str).astype(float)
    return wide
