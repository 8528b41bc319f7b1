"""Scales demands and capacities to integers: exactly if their digits fit in 60 bits.

Otherwise demands round up and capacities down, so rounding never makes an infeasible plan feasible.
"""

import bisect
import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ...model.instance import Instance, largest_capacity
from ...model.numbers import Exact, exact

_MAX_TOTAL_LOAD = 2**60
_MIN_UNITS_IN_A_CAPACITY = 10**9
_SIMPLE_SHARES = 9009  # times a power of ten, it has whole thirds, sevenths and so on


class ScaledLoads(NamedTuple):
    delivery: list[int]
    pickup: list[int]
    capacities: list[int]  # the vehicle types', then the depots'
    scale: Fraction
    exact: bool


def scale_loads(instance: Instance, close_gaps: bool = False, decimal: bool = True) -> ScaledLoads:
    """With `close_gaps`, a capacity far below the others keeps its digits, but an excess no longer has one unit."""
    amounts = [exact(getattr(c, kind)) for kind in ("delivery", "pickup") for c in instance.customers]
    limits = [*(kind.capacity for kind in instance.vehicles), *(depot.capacity for depot in instance.depots)]
    total = sum(amounts)
    binding = sorted({exact(limit) for limit in limits if limit and exact(limit) < total})
    scale = Fraction(math.lcm(*(amount.denominator for amount in amounts)))
    is_exact = total * scale <= _MAX_TOTAL_LOAD
    if not is_exact:
        scale = _rounded_scale(total, exact(largest_capacity(instance) or 0), binding if decimal else [])
    scales = [scale] * (len(binding) + 1)
    if close_gaps and not is_exact and binding and binding[0] * scale < _MIN_UNITS_IN_A_CAPACITY:
        scales = _scales_with_gaps_closed([*binding, total], len(amounts))
    rooms = [math.floor(limit * factor) for limit, factor in zip(binding, scales)]

    def demand(amount: Exact) -> int:
        """In the scale of the least capacity that holds it, and still above the next smaller one."""
        tier = bisect.bisect_left(binding, amount)
        return max(math.ceil(amount * scales[tier]), rooms[tier - 1] + 1 if tier else 0)

    demands = [demand(amount) for amount in amounts]
    room: dict[Exact | None, int] = {0: 0, **dict(zip(binding, rooms))}
    most = sum(demands)
    capacities = [min(most, room.get(None if limit is None else exact(limit), most)) for limit in limits]
    count = instance.num_customers
    return ScaledLoads(demands[:count], demands[count:], capacities, scales[-1], is_exact)


def _rounded_scale(total: Exact, vehicle: Exact, binding: list[Exact]) -> Fraction:
    """One that keeps as many capacities exact as it can, with their halves, thirds and other simple shares."""
    full = Fraction(min(total, vehicle) or total)
    units = int(_MAX_TOTAL_LOAD * full / total)
    by_vehicle = (units - units % 720720 or units or _MAX_TOTAL_LOAD * full / total) / full
    decimal = _SIMPLE_SHARES * _power_of_ten_below(Fraction(_MAX_TOTAL_LOAD, _SIMPLE_SHARES) / total)
    return max(by_vehicle, decimal, key=lambda scale: sum((limit * scale).denominator == 1 for limit in binding))


def _scales_with_gaps_closed(limits: list[Exact], count: int) -> list[Fraction]:
    """A scale for each of the rising limits. Scales fall, so a small demand weighs more than it should, never less."""
    for digits in range(17, -1, -1):
        ratio = Fraction(10**digits)
        scales = [_power_of_ten_below(ratio / limits[0])]
        for lower, upper in pairwise(limits):
            scales.append(scales[-1] * min(Fraction(1), _power_of_ten_below(10 * ratio * lower / upper)))
        if count * limits[-1] * scales[-1] <= _MAX_TOTAL_LOAD:
            return scales
    return [_power_of_ten_below(Fraction(_MAX_TOTAL_LOAD) / limits[-1])] * len(limits)


def _power_of_ten_below(value: Fraction) -> Fraction:
    power = Fraction(10) ** (len(str(value.numerator)) - len(str(value.denominator)))
    return power if power <= value else power / 10
