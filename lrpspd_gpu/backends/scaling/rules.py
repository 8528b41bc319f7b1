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
from ...model.roads import finite_distances, finite_times, roads_of
from ...model.rules import further_rules
from ..structs.rules import FOREVER, NARROW_CLOCK, RATE_BITS, Rules
from .costs import row_blocks

_MOST_IN_AN_ARC, _MOST_IN_A_LIMIT = 2**30, 2**48
_FEWEST_IN_THE_LONGEST_ARC = 10**6  # to which a narrow clock may bring it down
_HOPELESS = 100  # times every limit. A longer arc counts as that long, so that it takes no digits from the rest
_SNAP = 2e-15  # the noise of a product that should be whole


class ScaledRules(NamedTuple):
    rules: Rules  # with host arrays
    time_scale: float
    length_scale: float
    usual_time: int  # of a stop and the way to it
    usual_length: int


def scale_rules(instance: Instance, capacities: list[int], fixed_costs: np.ndarray) -> ScaledRules:
    fleet, depots, customers = instance.vehicles, instance.depots, instance.num_customers
    opens, closes = np.array([site.window or (0, None) for site in instance.sites], float).T
    durations, distances = np.array([(kind.max_duration, kind.max_distance) for kind in fleet], float).T
    times, time_scale, narrow = _times(instance, opens, closes, durations)
    earliest, latest = _rounded(opens * time_scale, np.ceil), _limits(closes, time_scale)
    # A window narrower than a unit is met at its end, and the unit that this takes away is added to the next arc.
    for node in np.flatnonzero(earliest > latest):
        times[node * len(opens) :][: len(opens)] += 1
    lengths, length_scale = _lengths(instance, distances)
    barred = np.array([[kind.depots is not None and d.id not in kind.depots for d in depots] for kind in fleet])
    present = ~barred & np.array([kind.count != 0 for kind in fleet])[:, None]
    options = [np.flatnonzero(column).tolist() or [0] for column in present.T]
    sizes = [math.inf if kind.capacity is None else kind.capacity for kind in fleet]
    rates, kept = np.array([kind.cost_per_distance for kind in fleet], float), len(instance._kept_open)
    only_windows = set(further_rules(instance)) <= {"time windows", "a count of vehicles"}

    def with_loosest(limits: Any) -> np.ndarray:
        return np.append(limits, max(limits)).astype(np.int64)

    rules = Rules(
        types=len(fleet),
        time_stride=len(instance.sites) * (times.size > len(instance.sites)),
        length_stride=len(instance.sites) * (lengths.size > len(instance.sites)),
        min_depots=(instance.min_depots or 0) - kept,
        max_depots=(instance.max_depots or len(depots)) - kept,
        only_windows=int(narrow and only_windows and fleet[0].count != 0),
        times=times,
        lengths=lengths,
        opens=np.minimum(earliest, latest),
        closes=latest,
        capacity=with_loosest(capacities),
        max_length=with_loosest(_limits(distances, length_scale)),
        max_duration=with_loosest(_limits(durations, time_scale)),
        max_stops=with_loosest([min(kind.max_stops or customers, customers) for kind in fleet]),
        fixed_cost=fixed_costs,
        rate=np.rint(rates / (rates.max() or 1) * 2**RATE_BITS).astype(np.int64),
        available=np.array(
            [customers if kind.count is None else min(kind.count, customers) for kind in fleet], np.int32
        ),
        barred=barred.T.astype(np.int8),
        first_option=np.cumsum([0, *map(len, options)]).astype(np.int32),
        options=np.concatenate(options).astype(np.int32),
        largest=np.array([max(listed, key=sizes.__getitem__) for listed in options], np.int32),
        counted=np.array([depot.id not in instance._kept_open for depot in depots], np.int32),
    )
    nodes = len(instance.sites)
    return ScaledRules(rules, time_scale, length_scale, _usual(times, nodes), _usual(lengths, nodes))


def _times(instance: Instance, opens: np.ndarray, closes: np.ndarray, durations: np.ndarray) -> tuple[Any, float, bool]:
    """Each includes the service at its origin. Also says whether every clock stays below NARROW_CLOCK."""
    nodes, m = len(instance.sites), instance.num_depots
    deadlines = np.concatenate([closes, durations])
    if instance.travel_time is None or np.isnan(deadlines).all():
        return np.zeros(nodes, np.int32), 0.0, False
    service = np.array([0] * m + [customer.service_time for customer in instance.customers], float)
    latest = max(np.nanmax(deadlines), opens.max())

    def block(rows: slice) -> np.ndarray:
        return np.minimum(finite_times(instance, rows) + service[rows, None], _HOPELESS * latest or 1)

    longest = max(block(rows).max() for rows in row_blocks(nodes))
    is_closed = not np.isnan(closes[:m]).any() or not np.isnan(closes[m:]).any()
    horizon = latest + longest * (1 if is_closed else nodes)
    narrow = longest * NARROW_CLOCK >= _FEWEST_IN_THE_LONGEST_ARC * horizon > 0
    most = NARROW_CLOCK / horizon if narrow else _finest(longest, latest)
    speed = Fraction(instance.travel_time.speed or 1).limit_denominator(1000).numerator
    scale = _round_scale(most, math.lcm(3, speed) if 0 < speed < 1000 else 3)
    return _table(block, nodes, scale), scale, bool(narrow)


def _lengths(instance: Instance, limits: np.ndarray) -> tuple[np.ndarray, float]:
    nodes, closed = len(instance.sites), roads_of(instance).closed
    if np.isnan(limits).all():
        lengths, scale = np.zeros((1 if closed is None else nodes) * nodes, np.int32), 0.0
    else:

        def block(rows: slice) -> np.ndarray:
            return np.minimum(finite_distances(instance, rows), _HOPELESS * np.nanmax(limits) or 1)

        scale = _round_scale(_finest(max(block(rows).max() for rows in row_blocks(nodes)), np.nanmax(limits)), 1)
        lengths = _table(block, nodes, scale)
    if closed is not None:
        np.invert(lengths, out=lengths, where=closed.ravel())
    return lengths, scale


def _finest(longest: float, limit: float) -> float:
    return min(_MOST_IN_AN_ARC / max(longest, 1e-200), _MOST_IN_A_LIMIT / max(limit, 1e-200))


def _round_scale(most: float, factor: int) -> float:
    """At most `most`: the factor, times one digit, times a power of ten."""
    unit = factor * 10.0 ** math.floor(math.log10(most / factor))
    return unit * max(1, math.floor(most / unit))


def _table(block: Callable[[slice], np.ndarray], nodes: int, scale: float) -> np.ndarray:
    table = np.zeros(nodes * nodes, np.int32)
    for rows in row_blocks(nodes):
        table[rows.start * nodes : rows.stop * nodes] = _rounded(block(rows) * scale, np.ceil).ravel()
    return table


def _limits(values: np.ndarray, scale: float) -> np.ndarray:
    """NaN is no limit."""
    return _rounded(np.where(np.isnan(values), FOREVER, values * scale), np.floor)


def _rounded(values: np.ndarray, direction: Any) -> np.ndarray:
    nearest = np.rint(values)
    return np.where(np.abs(values - nearest) <= _SNAP * values, nearest, direction(values)).astype(np.int64)


def _usual(table: np.ndarray, nodes: int) -> int:
    """A short arc, such as routes are made of."""
    sample = table.reshape(-1, nodes)[:: max(1, nodes // 50)]
    return int(np.quantile(sample[sample > 0], min(0.5, 8 / nodes))) if (sample > 0).any() else 1
