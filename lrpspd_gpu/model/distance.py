"""How far apart sites are."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .errors import InputError, shown
from .narrow_floats import as_printed, is_frame
from .numbers import MAX_MAGNITUDE, number, whole

EARTH_RADIUS_KM = 6371.0088
# A product that should be whole can land just above it in floating point.
ROUNDING_SLACK = 1e-9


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
        if not isinstance(self.metric, str) or self.metric not in ("euclidean", "haversine"):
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
        values = np.asarray(as_printed(values) if is_frame(values) else values)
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
        matrix[i] = as_printed(row) if isinstance(row, np.ndarray) else row
    matrix.flags.writeable = False
    return matrix
