"""Users' numbers: what is allowed, and their exact decimal value."""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real

import numpy as np

from .errors import InputError, shown

MAX_CUSTOMERS = 25_000
MAX_DEPOTS = MAX_VEHICLE_TYPES = 2_000
MAX_MAGNITUDE = 1e100

Exact = int | Fraction


def exact(value: float) -> Exact:
    """The decimal that the user wrote, so that 0.1 + 0.2 equals 0.3."""
    return value if isinstance(value, int) else Fraction(Decimal(repr(value)))


def plain(value: Exact) -> float:
    return int(value) if value.denominator == 1 else float(value)


def number(value: object, where: str, *, signed: bool = False) -> float:
    """Returns a finite Python number, an int if it is whole, or says what is wrong at `where`."""
    if value is None:
        raise InputError(f"{where}: the value is missing")
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{where}: {shown(value)} is not a number")
    if isinstance(value, np.timedelta64):  # NumPy counts these among the integers, whatever their unit.
        raise InputError(f"{where}: expected a plain number, not {value.dtype}")
    # Going through text keeps a float32 0.1 at 0.1.
    found = int(value) if isinstance(value, Integral) else float(value if "/" in str(value) else str(value))
    if isinstance(found, float) and not math.isfinite(found):
        raise InputError(f"{where}: {found} is not a finite number")
    if abs(found) > MAX_MAGNITUDE:
        raise InputError(f"{where}: the value is beyond the limit of {MAX_MAGNITUDE:g}")
    found = int(found) if abs(found) < 2**53 and found == int(found) else found
    if found < 0 and not signed:
        raise InputError(f"{where}: {found} is negative")
    return found


def whole(value: object, where: str, least: int = 0, most: int = 2**62) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        bounds = f"of at least {least}" if most == 2**62 else f"from {least} to {most:,}"
        raise InputError(f"{where} must be a whole number {bounds}, not {shown(value)}")
    return int(value)


def check_size(customers: int, depots: int) -> None:
    for count, limit, kind in (customers, MAX_CUSTOMERS, "customers"), (depots, MAX_DEPOTS, "depots"):
        if count < 1:
            raise InputError(f"there are no {kind}")
        if count > limit:
            raise InputError(f"{count:,} {kind} are more than the limit of {limit:,}")


def display(value: float) -> str:
    """For people: two decimals, or more where the number is small."""
    if isinstance(value, int) or value == 0:
        return str(int(value))
    return f"{value:.2f}" if 1 <= abs(value) < 1e15 else f"{value:.4g}"


def clock_time(minutes: float) -> str:
    """To the nearest minute. The next day's hours go on from 24."""
    return "{:02d}:{:02d}".format(*divmod(round(minutes), 60))
