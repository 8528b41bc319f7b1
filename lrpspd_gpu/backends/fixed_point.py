"""Scales an instance to integers once, so that both backends compute exactly the same."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..model.instance import Instance
from ..model.numbers import exact
from .structs import NEVER, ONE, THRESHOLD_COUNT, Problem

MAX_PLAN_COST = 2**54
_MAX_NARROW_ARC = 2**31 - 1
_MIN_TYPICAL_ARC = 10**6  # with fewer units than this in a typical arc, arcs get 64 bits
_MAX_TOTAL_LOAD = 2**60
_PENALTY_UNITS = 512  # at most, for an average customer, which leaves room for large weights


@dataclass(frozen=True)
class FixedPoint:
    """`problem` holds host arrays. Its costs and loads are the user's times the two scales."""

    problem: Problem
    cost_scale: float
    load_scale: float
    max_weight: int

    def weight(self, cost_per_load: float) -> int:
        """The kernels' form of a penalty that is given in the user's units."""
        scaled = cost_per_load * self.cost_scale / self.load_scale * 2**self.problem.load_shift
        return round(min(max(scaled, 1), self.max_weight))


def to_fixed_point(instance: Instance) -> FixedPoint:
    depots = instance.num_depots
    cost_scale, arcs = _scaled_arcs(instance)
    load_scale = _load_scale(instance)
    # Demands round up and capacities down, so rounding never makes an infeasible plan feasible.
    delivery, pickup = (
        np.array([0] * depots + [math.ceil(exact(getattr(c, kind)) * load_scale) for c in instance.customers])
        for kind in ("delivery", "pickup")
    )
    total = int(delivery.sum() + pickup.sum())

    def limit(capacity: float | None) -> int:
        return total if capacity is None else min(total, math.floor(exact(capacity) * load_scale))

    load_type = np.int32 if total < 2**31 else np.int64
    surplus = delivery - pickup
    surplus[:depots] = -NEVER
    shift = (total // (_PENALTY_UNITS * instance.num_customers)).bit_length()
    quantiles = (np.arange(THRESHOLD_COUNT) + 0.5) / THRESHOLD_COUNT
    problem = Problem(
        depots=depots,
        nodes=len(instance.sites),
        capacity=limit(instance.vehicle.capacity),
        vehicle_cost=round(instance.vehicle.fixed_cost * cost_scale),
        load_shift=shift,
        arcs=arcs,
        delivery=delivery,
        pickup=pickup,
        surplus=surplus,
        depot_capacity=np.array([limit(depot.capacity) for depot in instance.depots], load_type),
        opening=np.array([round(depot.fixed_cost * cost_scale) for depot in instance.depots]),
        thresholds=np.rint(-np.log(quantiles) * ONE).astype(np.int32),
    )
    return FixedPoint(problem, cost_scale, float(load_scale), 2**60 // ((total >> shift) + 1))


def row_blocks(nodes: int) -> Iterator[slice]:
    """Slices of a square matrix's rows, small enough for the processor's cache."""
    step = max(1, 2**16 // nodes)
    return (slice(first, min(first + step, nodes)) for first in range(0, nodes, step))


def _arc_costs(instance: Instance, rows: slice) -> np.ndarray:
    block = instance.distances(rows)
    np.fill_diagonal(block[:, rows], 0)
    block *= instance.vehicle.cost_per_distance
    return block


def _scaled_arcs(instance: Instance) -> tuple[float, np.ndarray]:
    """The scale is a power of ten, which keeps decimal costs exact."""
    nodes = len(instance.sites)
    longest, typical = 0.0, []
    for rows in row_blocks(nodes):
        block = _arc_costs(instance, rows)
        longest = max(longest, block.max())
        sample = block[0, block[0] > 0]
        if len(sample):
            typical.append(np.partition(sample, len(sample) // 10)[len(sample) // 10])
    opening = sum(depot.fixed_cost for depot in instance.depots)
    dearest_plan = instance.num_customers * (2 * longest + instance.vehicle.fixed_cost) + opening
    scale = wide_scale = _power_of_ten_below(MAX_PLAN_COST, dearest_plan)
    if longest:
        scale = min(scale, _power_of_ten_below(_MAX_NARROW_ARC, longest))
    wide = bool(typical) and scale < wide_scale and np.median(typical) * scale < _MIN_TYPICAL_ARC
    scale = wide_scale if wide else scale
    arcs = np.empty((nodes, nodes), np.int64 if wide else np.int32)
    for rows in row_blocks(nodes):
        arcs[rows] = np.rint(_arc_costs(instance, rows) * scale)
    return scale, arcs


def _power_of_ten_below(limit: int, value: float) -> float:
    return 10.0 ** min(250, math.floor(math.log10(limit) - math.log10(value) - 1e-9)) if value else 1.0


def _load_scale(instance: Instance) -> Fraction:
    """Exact if the demands' digits fit in 60 bits."""
    amounts = [exact(amount) for c in instance.customers for amount in (c.delivery, c.pickup)]
    total = sum(amounts)
    scale = Fraction(math.lcm(*(amount.denominator for amount in amounts)))
    if total * scale <= _MAX_TOTAL_LOAD:
        return scale
    # Otherwise a full vehicle stays exact, and so do its halves, thirds and other simple shares.
    full = Fraction(min(total, exact(instance.vehicle.capacity or 0)) or total)
    units = int(_MAX_TOTAL_LOAD * full / total)
    return (units - units % 720720 or units or _MAX_TOTAL_LOAD * full / total) / full
