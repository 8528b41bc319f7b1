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
_SIMPLE_SHARES = 9009  # Times a power of ten, it has whole thirds, sevenths and so on.
_SHARES_OF_A_VEHICLE = 720720  # Every number up to 16 divides it.
_MOST_DIGITS = 17  # No float has more significant digits.


class ScaledLoads(NamedTuple):
    delivery: list[int]
    pickup: list[int]
    capacities: list[int]  # The vehicle types' come first, and then the depots'.
    scale: Fraction
    exact: bool


def scale_loads(instance: Instance, close_gaps: bool = False, decimal: bool = True) -> ScaledLoads:
    """With `close_gaps`, a capacity far below the others keeps its digits, but an excess no longer has one unit.

    Without `decimal`, a rounded scale is always one that fits the largest vehicle.
    """
    amounts = [exact(customer.delivery) for customer in instance.customers]
    amounts += [exact(customer.pickup) for customer in instance.customers]
    limits = [kind.capacity for kind in instance.vehicles] + [depot.capacity for depot in instance.depots]
    total = sum(amounts)
    # Only a capacity below the total demand can be exceeded.
    binding = sorted({exact(limit) for limit in limits if limit and exact(limit) < total})

    scale = Fraction(math.lcm(*(amount.denominator for amount in amounts)))
    is_exact = total * scale <= _MAX_TOTAL_LOAD
    if not is_exact:
        scale = _rounded_scale(total, exact(largest_capacity(instance) or 0), binding if decimal else [])
    # Each binding capacity makes a tier with its own scale, and a last tier is for the amounts above them all.
    scales = [scale] * (len(binding) + 1)
    if close_gaps and not is_exact and binding and binding[0] * scale < _MIN_UNITS_IN_A_CAPACITY:
        scales = _scales_with_gaps_closed([*binding, total], len(amounts))
    rooms = [math.floor(limit * factor) for limit, factor in zip(binding, scales)]

    def scaled_demand(amount: Exact) -> int:
        """A demand takes the scale of the least capacity that holds it, and stays above the next smaller one."""
        tier = bisect.bisect_left(binding, amount)
        demand = math.ceil(amount * scales[tier])
        if tier > 0:
            demand = max(demand, rooms[tier - 1] + 1)
        return demand

    demands = [scaled_demand(amount) for amount in amounts]
    total_demand = sum(demands)
    room_of = dict(zip(binding, rooms))

    def scaled_capacity(limit: float | None) -> int:
        """A capacity that cannot be exceeded becomes the total demand."""
        if limit is None:
            return total_demand
        if limit == 0:
            return 0
        return min(total_demand, room_of.get(exact(limit), total_demand))

    return ScaledLoads(
        delivery=demands[: instance.num_customers],
        pickup=demands[instance.num_customers :],
        capacities=[scaled_capacity(limit) for limit in limits],
        scale=scales[-1],
        exact=is_exact,
    )


def _rounded_scale(total: Exact, vehicle: Exact, binding: list[Exact]) -> Fraction:
    """Keeps as many capacities exact as it can, with their halves, thirds and other simple shares."""
    full_load = Fraction(min(total, vehicle) or total)
    most_units = _MAX_TOTAL_LOAD * full_load / total
    # A full load gets a number of units with many divisors if it can, or else a whole number, or else all there are.
    whole_units = int(most_units)
    divisible_units = whole_units - whole_units % _SHARES_OF_A_VEHICLE
    by_vehicle = (divisible_units or whole_units or most_units) / full_load
    decimal = _SIMPLE_SHARES * _power_of_ten_below(Fraction(_MAX_TOTAL_LOAD, _SIMPLE_SHARES) / total)

    def exact_capacities(scale: Fraction) -> int:
        return sum(1 for limit in binding if (limit * scale).denominator == 1)

    return max(by_vehicle, decimal, key=exact_capacities)


def _scales_with_gaps_closed(limits: list[Exact], count: int) -> list[Fraction]:
    """Finds a scale for each of the rising limits, with as many digits as a sum of `count` demands allows.

    Scales fall, so a small demand weighs more than it should, never less.
    """
    for digits in range(_MOST_DIGITS, -1, -1):
        ratio = Fraction(10**digits)
        scales = [_power_of_ten_below(ratio / limits[0])]
        for lower, upper in pairwise(limits):
            # Once scaled, a limit is at most 10 * ratio times the one below it.
            shrinkage = min(Fraction(1), _power_of_ten_below(10 * ratio * lower / upper))
            scales.append(scales[-1] * shrinkage)
        if count * limits[-1] * scales[-1] <= _MAX_TOTAL_LOAD:
            return scales
    common_scale = _power_of_ten_below(Fraction(_MAX_TOTAL_LOAD) / limits[-1])
    return [common_scale] * len(limits)


def _power_of_ten_below(value: Fraction) -> Fraction:
    """Returns the largest power of ten that is at most `value`. It counts digits, since a float could overflow."""
    exponent = len(str(value.numerator)) - len(str(value.denominator))
    power = Fraction(10) ** exponent
    return power if power <= value else power / 10
