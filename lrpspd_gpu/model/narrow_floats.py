"""A float32 or float16 counts as the decimal that it prints as. NumPy alone would widen 0.1 to 0.10000000149."""

from typing import Any

import numpy as np

_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])


def as_printed(values: Any) -> Any:
    """Widens the narrow floats in a number, an array, a data frame or nested lists. Anything else stays as it is."""
    if isinstance(values, list | tuple):
        return [as_printed(value) for value in values]
    if is_frame(values):
        by_place = getattr(values, "iloc", values)  # pandas has `iloc`, and Polars needs none
        columns = [np.asarray(by_place[:, place]) for place in range(values.shape[1])]
        return np.column_stack(as_printed(columns)) if any(map(_is_narrow, columns)) else values
    if _is_narrow(values):
        return _shortest_decimals(np.ravel(values)).reshape(values.shape)
    return values


def is_frame(values: Any) -> bool:
    """Says whether it is a data frame, whose columns may differ in their types."""
    return hasattr(values, "dtypes") and hasattr(values, "columns")


def _is_narrow(values: Any) -> bool:
    return isinstance(values, np.ndarray | np.generic) and values.dtype.kind == "f" and values.dtype.itemsize < 8


def _shortest_decimals(narrow: np.ndarray) -> np.ndarray:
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
