"""Scales times, distances and their limits to integers.

What a route uses rounds up and what it may use rounds down, so rounding never hides a broken rule. The scales keep
decimals, thirds and the quotients by a simple speed exact, so a route that just meets a limit still does.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.roads import finite_distances, finite_times
from ..structs.parts import FOREVER, MOST_STRAIN, STOP_STRAIN, ClockTables, LengthTables
from .costs import row_blocks
from .timeline import Timeline, given_timeline, longest_route, service_times, tight_timeline, within_reach

_MOST_IN_AN_ARC = 2**30
_MOST_IN_A_LIMIT = 2**48
_NARROW_FOREVER = 2**30 - 2  # this and the longest arc still fit in 32 bits
_NARROW_HORIZON = 2**30 - 2**16  # leaves each arc of a route a unit to round up
_FEWEST_IN_THE_LONGEST_ARC = 10**6  # to which a narrow clock may bring it down
_FEWEST_IN_AN_ORDINARY_ARC = 10**5  # or else rounding shows in the excesses
_OUTLYING = 1000  # times its peers. An arc that is longer takes their digits
_HOPELESS = 100  # times every limit. That is what long arcs count as, if some are outlying
_SNAP = 2e-15  # the noise of a product that should be whole

Block = Callable[[slice], np.ndarray]  # gives some rows of a matrix


class Unit(NamedTuple):
    scale: float  # from the user's unit to the kernels'
    usual: int  # of a stop and the way to it
    flaw: str | None = None  # why an excess in this unit can differ from the checker's


class _Roads(NamedTuple):
    """A matrix of times or distances, in the user's unit."""

    block: Block
    ways_out: np.ndarray  # the longest arc from each node
    shortest: float  # of the arcs that are not 0

    def capped(self, ceiling: float) -> "_Roads":
        return _Roads(
            lambda rows: np.minimum(self.block(rows), ceiling), np.minimum(self.ways_out, ceiling), self.shortest
        )


def scale_clock(instance: Instance, wide: bool) -> tuple[ClockTables, Unit] | None:
    """Returns None if nothing ever closes and no duration is limited."""
    if instance.travel_time is None or not given_timeline(instance).binds:
        return None
    service = service_times(instance)
    roads = _survey(lambda rows: finite_times(instance, rows) + service[rows, None], len(instance.sites))
    timeline = tight_timeline(instance, roads.ways_out)
    limits = np.concatenate([timeline.opens, timeline.closes, timeline.durations]) if timeline.binds else np.array([])
    times, unit, roads = _scaled(roads, limits, lambda roads: _clock_scale(instance, roads, timeline)[0])
    scale, is_narrow = _clock_scale(instance, roads, timeline)

    earliest = _moments(timeline.opens, timeline.origin, scale, np.ceil)
    latest = _moments(timeline.closes, timeline.origin, scale, np.floor)
    # A window narrower than a unit is met at its end, and the unit that this takes away is added to the next arc.
    times[earliest > latest] += 1
    np.fill_diagonal(times[: instance.num_depots], 0)
    deadlines = latest[latest < FOREVER]
    spread = int(np.ptp(deadlines)) if len(deadlines) else 0
    if is_narrow:
        latest = np.minimum(latest, _NARROW_FOREVER)
    earliest = np.minimum(earliest, latest)
    moment = np.int32 if is_narrow and not wide else np.int64
    tables = ClockTables(
        strain_shift=_strain_shift(max(unit.usual, spread * STOP_STRAIN // MOST_STRAIN)),
        roads=times,
        opens=earliest.astype(moment),
        closes=latest.astype(moment),
        clamps=_clamps(earliest, latest, instance.num_depots, moment),
        limit=with_loosest(_limits(timeline.durations, scale)),
    )
    return tables, unit


def scale_length(instance: Instance) -> tuple[LengthTables, Unit]:
    roads = _survey(partial(finite_distances, instance), len(instance.sites))
    limits = np.array([kind.max_distance for kind in instance.vehicles], float)
    limits = within_reach(limits, longest_route(roads.ways_out, instance.num_depots))
    largest = np.nanmax(limits, initial=0)
    lengths, unit, _ = _scaled(roads, limits, lambda roads: _round_scale(_finest(roads.ways_out.max(), largest), 1))
    return LengthTables(_strain_shift(unit.usual), lengths, with_loosest(_limits(limits, unit.scale))), unit


def with_loosest(limits: Any) -> np.ndarray:
    return np.append(limits, max(limits)).astype(np.int64)


def _survey(block: Block, nodes: int) -> _Roads:
    ways_out = np.empty(nodes)
    shortest = math.inf
    for rows in row_blocks(nodes):
        arcs = block(rows)
        ways_out[rows] = arcs.max(axis=1)
        shortest = arcs.min(where=arcs > 0, initial=shortest)
    return _Roads(block, ways_out, shortest)


def _scaled(roads: _Roads, limits: np.ndarray, scale_for: Callable[[_Roads], float]) -> tuple[np.ndarray, Unit, _Roads]:
    """Returns the table, its unit, and the roads that it holds: outlying arcs are capped, unless nothing is rounded."""
    limits = limits[~np.isnan(limits)]
    reference = max(limits.max(initial=0), roads.shortest)

    def is_exact(scale: float) -> bool:
        blocks = chain([limits], map(roads.block, row_blocks(len(roads.ways_out))))
        return not len(limits) or all(_is_whole(values * scale).all() for values in blocks)

    flaw = None
    if roads.ways_out.max() > _OUTLYING * reference and not is_exact(scale_for(roads)):
        roads = roads.capped(_HOPELESS * reference)
        flaw = f"an arc counts as at most {_HOPELESS * reference:.6g}, so that the others keep their digits"
    scale = scale_for(roads)
    table = _table(roads.block, len(roads.ways_out), scale)
    if _ordinary(table) < _FEWEST_IN_AN_ORDINARY_ARC and not is_exact(scale):
        coarse = f"numbers lie so far apart that each is rounded against the plan, by up to {1 / scale:.2g}"
        flaw = f"{flaw}, and {coarse}" if flaw else coarse
    return table, Unit(scale, _usual(table), flaw), roads


def _clock_scale(instance: Instance, roads: _Roads, timeline: Timeline) -> tuple[float, bool]:
    """Returns the scale of times, and whether every clock then fits in 32 bits."""
    assert instance.travel_time is not None
    depots = instance.num_depots
    longest = roads.ways_out.max()
    never_closes = np.isnan(timeline.closes)
    if never_closes[:depots].any() and never_closes[depots:].any():
        horizon = timeline.latest + longest_route(roads.ways_out, depots)
    else:  # every route has a deadline
        horizon = timeline.latest + longest
    longest_in_time = min(longest, max(timeline.latest, roads.shortest)) if timeline.binds else math.inf
    is_narrow = longest_in_time * _NARROW_HORIZON >= _FEWEST_IN_THE_LONGEST_ARC * horizon > 0
    most = _NARROW_HORIZON / horizon if is_narrow else _finest(longest, timeline.latest)
    speed = Fraction(instance.travel_time.speed or 1).limit_denominator(1000).numerator
    return _round_scale(most, math.lcm(3, speed) if 0 < speed < 1000 else 3), bool(is_narrow)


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


def _moments(values: np.ndarray, origin: float, scale: float, direction: Any) -> np.ndarray:
    """Scales openings (up) or deadlines (down), which have the noise of their size before `origin` was taken away."""
    scaled = values * scale
    noise = 2 * np.spacing(values + origin) * scale
    forgiven = scaled + noise if direction is np.floor else np.maximum(scaled - noise, 0)
    rounded = np.where(_is_whole(scaled), np.rint(scaled), direction(forgiven))
    return np.nan_to_num(rounded, nan=FOREVER).astype(np.int64)


def _rounded(values: np.ndarray, direction: Any) -> np.ndarray:
    return np.where(_is_whole(values), np.rint(values), direction(values)).astype(np.int64)


def _is_whole(values: np.ndarray) -> np.ndarray:
    return np.abs(values - np.rint(values)) <= _SNAP * values


def _sample(table: np.ndarray) -> np.ndarray:
    return table[:: max(1, len(table) // 50)]


def _usual(table: np.ndarray) -> int:
    """Returns a short arc, such as routes are made of."""
    sample = _sample(table)
    return int(np.quantile(sample[sample > 0], min(0.5, 8 / len(table)))) if (sample > 0).any() else 1


def _ordinary(table: np.ndarray) -> int:
    """Returns the longest arc that is not outlying beside those between neighbours."""
    sample = _sample(table)
    to_neighbours = sample.min(axis=1, where=sample > 0, initial=_MOST_IN_AN_ARC)
    return int(sample.max(where=sample <= _OUTLYING * np.median(to_neighbours), initial=0))
