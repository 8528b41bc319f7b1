"""Demands as shares of a capacity, in numbers that a solver's tolerances cannot blur."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ...model.instance import Instance
from ...model.numbers import Exact, exact

_STEPS = 100_000


class Shares(NamedTuple):
    delivery: list[float]  # by node
    pickup: list[float]
    capacity: float


def shares_of(instance: Instance, capacity: float | None, rounded: Callable[[Any], float] = math.floor) -> Shares:
    """Exact where the digits are few. Otherwise they round down, so that no feasible plan is lost.

    A demand above the capacity stays above it.
    """
    amounts, limit, scale = _scaled(instance, capacity)
    room = math.floor(limit * scale)
    unit = max(1, room / 1000)
    shares = [(rounded(amount * scale) if amount <= limit else 2 * room + 1) / unit for amount in amounts]
    depots, count = [0.0] * instance.num_depots, instance.num_customers
    return Shares(depots + shares[:count], depots + shares[count:], room / unit)


def smaller_capacities(
    instance: Instance, capacity: float | None, others: list[float | None], rounded: Callable[[Any], float]
) -> list[float]:
    """Returns the others in the unit of `shares_of(instance, capacity, rounded)`, and rounded as its demands are."""
    _, limit, scale = _scaled(instance, capacity)
    unit = max(1, math.floor(limit * scale) / 1000)
    return [rounded((limit if room is None else min(limit, exact(room))) * scale) / unit for room in others]


def _scaled(instance: Instance, capacity: float | None) -> tuple[list[Exact], Exact, Fraction]:
    amounts = [exact(getattr(c, kind)) for kind in ("delivery", "pickup") for c in instance.customers]
    limit = sum(amounts) if capacity is None else min(sum(amounts), exact(capacity))
    scale = Fraction(math.lcm(*(amount.denominator for amount in amounts if amount <= limit)))
    return amounts, limit, _STEPS / Fraction(limit) if limit * scale > _STEPS else scale
