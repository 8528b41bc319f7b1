"""Scales times, distances and their limits to integers.

What a route uses rounds up and what it may use rounds down, so rounding never hides a broken rule. The scales keep
decimals, thirds and the quotients by a simple speed exact, so a route that just meets a limit still does.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.roads import finite_distances, finite_times
from ..structs.parts import FOREVER, MOST_STRAIN, STOP_STRAIN, ClockTables, LengthTables
from .costs import row_blocks

_MOST_IN_AN_ARC = 2**30
_MOST_IN_A_LIMIT = 2**48
_NARROW_FOREVER = 2**30 - 2  # this and the longest arc still fit in 32 bits
_NARROW_HORIZON = 2**30 - 2**16  # leaves each arc of a route a unit to round up
_FEWEST_IN_THE_LONGEST_ARC = 10**6  # to which a narrow clock may bring it down
_HOPELESS = 100  # times every limit. A longer arc counts as that long, so that it takes no digits from the rest
_SNAP = 2e-15  # the noise of a product that should be whole

Block = Callable[[slice], np.ndarray]  # gives some rows of a matrix


class Unit(NamedTuple):
    scale: float  # from the user's unit to the kernels'
    usual: int  # of a stop and the way to it


def scale_clock(instance: Instance, wide: bool) -> tuple[ClockTables, Unit] | None:
    """Returns None if nothing ever closes and no duration is limited."""
    opens, closes = np.array([site.window or (0, None) for site in instance.sites], float).T
    durations = np.array([kind.max_duration for kind in instance.vehicles], float)
    if instance.travel_time is None or np.isnan(np.concatenate([closes, durations])).all():
        return None
    times, scale, is_narrow = _times(instance, opens, closes, durations)
    earliest = _rounded(opens * scale, np.ceil)
    latest = _limits(closes, scale)
    # A window narrower than a unit is met at its end, and the unit that this takes away is added to the next arc.
    times[earliest > latest] += 1
    np.fill_diagonal(times[: instance.num_depots], 0)
    usual = _usual(times)
    deadlines = latest[latest < FOREVER]
    spread = int(np.ptp(deadlines)) if len(deadlines) else 0
    if is_narrow:
        latest = np.minimum(latest, _NARROW_FOREVER)
    earliest = np.minimum(earliest, latest)
    moment = np.int32 if is_narrow and not wide else np.int64
    tables = ClockTables(
        strain_shift=_strain_shift(max(usual, spread * STOP_STRAIN // MOST_STRAIN)),
        roads=times,
        opens=earliest.astype(moment),
        closes=latest.astype(moment),
        clamps=_clamps(earliest, latest, instance.num_depots, moment),
        limit=with_loosest(_limits(durations, scale)),
    )
    return tables, Unit(scale, usual)


def scale_length(instance: Instance) -> tuple[LengthTables, Unit]:
    nodes = len(instance.sites)
    limits = np.array([kind.max_distance for kind in instance.vehicles], float)

    def block(rows: slice) -> np.ndarray:
        return np.minimum(finite_distances(instance, rows), _HOPELESS * np.nanmax(limits) or 1)

    scale = _round_scale(_finest(_longest(block, nodes), np.nanmax(limits)), 1)
    lengths = _table(block, nodes, scale)
    usual = _usual(lengths)
    return LengthTables(_strain_shift(usual), lengths, with_loosest(_limits(limits, scale))), Unit(scale, usual)


def with_loosest(limits: Any) -> np.ndarray:
    return np.append(limits, max(limits)).astype(np.int64)


def _times(instance: Instance, opens: np.ndarray, closes: np.ndarray, durations: np.ndarray) -> tuple[Any, float, bool]:
    """Returns the times with the service at each origin, their scale, and whether every clock fits in 32 bits."""
    assert instance.travel_time is not None
    nodes = len(instance.sites)
    depots = instance.num_depots
    service = np.array([0] * depots + [customer.service_time for customer in instance.customers], float)
    latest = max(np.nanmax(np.concatenate([closes, durations])), opens.max())

    def block(rows: slice) -> np.ndarray:
        return np.minimum(finite_times(instance, rows) + service[rows, None], _HOPELESS * latest or 1)

    longest = _longest(block, nodes)
    all_routes_have_a_deadline = not np.isnan(closes[:depots]).any() or not np.isnan(closes[depots:]).any()
    horizon = latest + longest * (1 if all_routes_have_a_deadline else nodes)
    is_narrow = longest * _NARROW_HORIZON >= _FEWEST_IN_THE_LONGEST_ARC * horizon > 0
    most = _NARROW_HORIZON / horizon if is_narrow else _finest(longest, latest)
    speed = Fraction(instance.travel_time.speed or 1).limit_denominator(1000).numerator
    scale = _round_scale(most, math.lcm(3, speed) if 0 < speed < 1000 else 3)
    return _table(block, nodes, scale), scale, bool(is_narrow)


def _clamps(opens: np.ndarray, closes: np.ndarray, depots: int, moment: type) -> np.ndarray:
    """A depot sets the first clock to its opening, and the second to its closing. Other lanes are never clamped."""
    lanes = 16 // np.dtype(moment).itemsize
    first = 0
    second = lanes // 2
    lower: np.ndarray = np.zeros((len(opens), lanes), moment)
    upper: np.ndarray = np.full((len(opens), lanes), np.iinfo(moment).max, moment)
    lower[:, first] = lower[:, second] = opens
    upper[:, first] = upper[:, second] = closes
    upper[:depots, first] = opens[:depots]
    lower[:depots, second] = closes[:depots]
    return np.hstack([lower, upper])


def _strain_shift(worth_of_a_stop: int) -> int:
    return (worth_of_a_stop // STOP_STRAIN // 2).bit_length()


def _longest(block: Block, nodes: int) -> float:
    return max(block(rows).max() for rows in row_blocks(nodes))


def _finest(longest: float, limit: float) -> float:
    return min(_MOST_IN_AN_ARC / max(longest, 1e-200), _MOST_IN_A_LIMIT / max(limit, 1e-200))


def _round_scale(most: float, factor: int) -> float:
    """Returns at most `most`: the factor, times one digit, times a power of ten."""
    unit = factor * 10.0 ** math.floor(math.log10(most / factor))
    return unit * max(1, math.floor(most / unit))


def _table(block: Block, nodes: int, scale: float) -> np.ndarray:
    table = np.zeros((nodes, nodes), np.int32)
    for rows in row_blocks(nodes):
        table[rows] = _rounded(block(rows) * scale, np.ceil)
    return table


def _limits(values: np.ndarray, scale: float) -> np.ndarray:
    """NaN is no limit."""
    return _rounded(np.where(np.isnan(values), FOREVER, values * scale), np.floor)


def _rounded(values: np.ndarray, direction: Any) -> np.ndarray:
    nearest = np.rint(values)
    return np.where(np.abs(values - nearest) <= _SNAP * values, nearest, direction(values)).astype(np.int64)


def _usual(table: np.ndarray) -> int:
    """Returns a short arc, such as routes are made of."""
    sample = table[:: max(1, len(table) // 50)]
    return int(np.quantile(sample[sample > 0], min(0.5, 8 / len(table)))) if (sample > 0).any() else 1
