"""Scales an instance to integers once, so that both backends compute exactly the same."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..model.instance import Instance
from ..model.rules import further_rules
from .scaling.costs import Costs, Scale, choose_scale, finest_scale, scaled_arcs
from .scaling.loads import ScaledLoads, scale_loads
from .scaling.outliers import capped, layers, with_gaps_closed
from .scaling.rules import ScaledRules, scale_rules
from .structs.core import NEVER, ONE, THRESHOLD_COUNT, Problem

_PENALTY_UNITS = 512  # at most, for an average customer, which leaves room for large weights
_FEW_NODES = 128


@dataclass(frozen=True)
class FixedPoint:
    """`problem` holds host arrays. Its costs and loads are the user's times the two scales, unless `repriced`.

    In a mixed fleet its vehicle is the largest, and its arcs are priced at the highest rate.
    """

    problem: Problem
    cost_scale: float
    load_scale: float
    max_weight: int
    costs: Costs  # before rounding
    repriced: bool  # outlying costs were shrunk, which keeps the order of good plans but not their costs
    blurred: tuple[float, float] | None  # a cost with too few digits, and the one that took them
    exact_loads: bool
    ruled: ScaledRules | None  # None for an instance that has only capacities

    def weight(self, cost_per_load: float) -> int:
        """The kernels' form of a penalty that is given in the user's units."""
        scaled = cost_per_load * self.cost_scale / self.load_scale * 2**self.problem.load_shift
        return round(min(max(scaled, 1), self.max_weight))

    def excess(self, scores: np.ndarray) -> np.ndarray:
        """All that each score has too much, as a load. A stop's worth of anything counts as a customer's demand."""
        loads, p = scores[:, 1] + scores[:, 2], self.problem
        if self.ruled is None:
            return loads
        time, length = self.ruled.usual_time, self.ruled.usual_length
        stops, customers = (scores[:, 3:] / [time, time, length, 1, 1, 1, 1]).sum(axis=1), p.nodes - p.depots
        demand = max(1, np.maximum(p.delivery, p.pickup).sum() / customers)
        return loads + np.ceil(demand * stops / (1 + stops / customers)).astype(np.int64)


def to_fixed_point(instance: Instance, known_cost: float | None = None, for_search: bool = False) -> FixedPoint:
    """`known_cost` is that of any feasible plan."""
    given = costs = Costs(instance)
    scale = choose_scale(costs)
    largest = scale.largest
    if scale.blurred:
        costs = with_gaps_closed(costs if known_cost is None else capped(costs, known_cost))
        scale = choose_scale(costs)
    blurred = (scale.blurred, min(largest, known_cost or largest)) if scale.blurred else None
    loads = scale_loads(instance, close_gaps=for_search)
    # Each mix of widths takes its own compilation, so a wide one widens the other where that costs little.
    wide_loads = scale.wide or _needs_wide(loads)
    scale = scale._replace(wide=scale.wide or (wide_loads and costs.nodes <= _FEW_NODES))
    fixed = assembled(costs, scale, loads, wide_loads)
    return replace(fixed, repriced=costs is not given, blurred=blurred)


def with_rules(fixed: FixedPoint) -> FixedPoint:
    """An instance that has only capacities, in the form that the kernels for further rules take."""
    p = fixed.problem
    return replace(fixed, ruled=scale_rules(fixed.costs.instance, [p.capacity], np.array([p.vehicle_cost])))


def priced_layers(instance: Instance) -> list[FixedPoint]:
    """Problems whose costs add up to the instance's, each with all its digits."""
    loads = scale_loads(instance)
    return [assembled(costs, finest_scale(costs), loads, True) for costs in layers(Costs(instance))]


def _needs_wide(loads: ScaledLoads) -> bool:
    return sum(loads.delivery) + sum(loads.pickup) >= 2**31


def assembled(costs: Costs, scale: Scale, loads: ScaledLoads, wide_loads: bool = False) -> FixedPoint:
    depots, types = costs.instance.num_depots, len(costs.instance.vehicles)
    largest = int(np.argmax(loads.capacities[:types]))
    fixed_costs = np.rint(costs.vehicle * scale.factor).astype(np.int64)
    delivery, pickup = (np.array([0] * depots + amounts) for amounts in (loads.delivery, loads.pickup))
    total = int(delivery.sum() + pickup.sum())
    surplus = delivery - pickup
    surplus[:depots] = -NEVER
    shift = (total // (_PENALTY_UNITS * costs.instance.num_customers)).bit_length()
    quantiles = (np.arange(THRESHOLD_COUNT) + 0.5) / THRESHOLD_COUNT
    problem = Problem(
        depots=depots,
        nodes=costs.nodes,
        capacity=loads.capacities[largest],
        vehicle_cost=int(fixed_costs[largest]),
        load_shift=shift,
        arcs=scaled_arcs(costs, scale),
        delivery=delivery,
        pickup=pickup,
        surplus=surplus,
        depot_capacity=np.array(loads.capacities[types:], np.int64 if wide_loads or _needs_wide(loads) else np.int32),
        opening=np.rint(costs.opening * scale.factor).astype(np.int64),
        thresholds=np.rint(-np.log(quantiles) * ONE).astype(np.int32),
    )
    max_weight = 2**60 // ((total >> shift) + 1)
    load_scale = float(min(loads.scale, Fraction(10**300)))
    ruled = (
        scale_rules(costs.instance, loads.capacities[:types], fixed_costs) if further_rules(costs.instance) else None
    )
    return FixedPoint(problem, scale.factor, load_scale, max_weight, costs, False, None, loads.exact, ruled)
