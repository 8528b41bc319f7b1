"""Scales an instance to integers once, so that both backends compute exactly the same."""

import warnings
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.rules import rules_of
from .scaling.costs import Costs, Scale, choose_scale, finest_scale, scaled_arcs
from .scaling.detours import distances_with_detours
from .scaling.loads import ScaledLoads, scale_loads
from .scaling.outliers import capped, layers, with_gaps_closed
from .scaling.roads import Unit
from .scaling.rules import scale_parts
from .structs.core import NEVER, ONE, THRESHOLD_COUNT, Prices, Problem
from .structs.parts import MOST_STRAIN, PARTS, STOP_STRAIN

_PENALTY_UNITS = 512  # at most, for an average customer, which leaves room for large weights
_FEW_NODES = 128
_COUNT = Unit(1, 1)


class Excess(NamedTuple):
    """One of the numbers that the parts add to a score."""

    name: str
    unit: Unit
    is_possible: bool  # one of the instance's rules can make it more than 0


@dataclass(frozen=True)
class FixedPoint:
    """`problem` holds host arrays. Its costs and loads are the user's times the two scales, unless `repriced`."""

    problem: Problem
    cost_scale: float
    load_scale: float
    max_weight: int
    costs: Costs  # before rounding
    exact_loads: bool
    further: tuple[Excess, ...]  # empty for an instance that has only capacities
    repriced: bool = False  # outlying costs were shrunk, which keeps the order of good plans but not their costs
    blurred: tuple[float, float] | None = None  # a cost with too few digits, and the one that took them

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(name for name in PARTS if getattr(self.problem, name))

    @property
    def has_detours(self) -> bool:
        """Tells whether a forbidden arc costs the way around it, where the checker counts the longest arc."""
        return self.costs.distances is not None

    @property
    def mean_demand(self) -> float:
        problem = self.problem
        return max(1, np.maximum(problem.delivery, problem.pickup).sum() / (problem.nodes - problem.depots))

    def weight(self, cost_per_load: float) -> int:
        """Returns the kernels' form of a penalty that is given in the user's units."""
        scaled = cost_per_load * self.cost_scale / self.load_scale * 2**self.problem.load_shift
        return round(min(max(scaled, 1), self.max_weight))

    def penalty_units(self, loads: np.ndarray) -> np.ndarray:
        """Returns loads in the unit that a weight prices, rounded up so that the smallest excess counts."""
        return -(-loads >> self.problem.load_shift)

    def prices(self, weight: int) -> Prices:
        """Extends a weight on loads to strain. A stop's worth of anything counts as a customer's demand."""
        demand = self.mean_demand / 2**self.problem.load_shift
        most = 2**58 // (MOST_STRAIN * self.problem.nodes)
        return Prices(weight, min(int(weight * demand / STOP_STRAIN) + 1, most))

    def excess(self, scores: np.ndarray) -> np.ndarray:
        """Returns all that each score has too much, as a load. It weighs the further rules as `prices` does."""
        loads = scores[:, 1] + scores[:, 2]
        if not self.further:
            return loads
        stops = (scores[:, 3:] / [excess.unit.usual for excess in self.further]).sum(axis=1)
        customers = self.problem.nodes - self.problem.depots
        bounded = stops / (1 + stops / customers)  # stays below the number of customers, so nothing overflows
        return loads + np.ceil(self.mean_demand * bounded).astype(np.int64)


def to_fixed_point(instance: Instance, known_cost: float | None = None, for_search: bool = False) -> FixedPoint:
    """`known_cost` is that of any feasible plan."""
    given, scale = _costs_and_scale(instance, for_search)
    costs = given
    largest = scale.largest
    if scale.blurred:
        costs = with_gaps_closed(costs if known_cost is None else capped(costs, known_cost))
        scale = choose_scale(costs)
    blurred = (scale.blurred, min(largest, known_cost or largest)) if scale.blurred else None
    loads = scale_loads(instance, close_gaps=for_search)
    # Each mix of widths takes its own compilation, so a wide one widens the other where that costs little.
    wide_loads = scale.wide or _needs_wide(loads)
    scale = scale._replace(wide=scale.wide or (wide_loads and costs.nodes <= _FEW_NODES))
    fixed = replace(assembled(costs, scale, loads, wide_loads), repriced=costs is not given, blurred=blurred)
    if not for_search:  # a search reports the checker's excesses
        _warn_of_flaws(fixed)
    # Under windows a search saves a vehicle by taking one away, for which it must count them.
    return with_fleet(fixed) if for_search and instance.has_windows and fixed.problem.vehicle_cost else fixed


def _costs_and_scale(instance: Instance, for_search: bool) -> tuple[Costs, Scale]:
    """A search gets detours in place of forbidden arcs, unless they would take digits from the other costs."""
    if for_search and (distances := distances_with_detours(instance)) is not None:
        costs = Costs(instance, distances=distances)
        scale = choose_scale(costs)
        if not scale.blurred:
            return costs, scale
    costs = Costs(instance)
    return costs, choose_scale(costs)


def parts_for(instance: Instance) -> set[str]:
    return {rule.part for rule in rules_of(instance)}


def with_fleet(fixed: FixedPoint) -> FixedPoint:
    """Returns the problem with the part that counts vehicles and depots, even if no rule needs it."""
    if fixed.problem.fleet:
        return fixed
    problem = fixed.problem
    instance = fixed.costs.instance
    scaled = scale_parts(instance, {"fleet"}, [problem.capacity], np.array([problem.vehicle_cost]), wide=False)
    problem = problem._replace(stops=scaled.tables["stops"], fleet=scaled.tables["fleet"])
    units = {excess.name: excess.unit for excess in fixed.further}
    return replace(fixed, problem=problem, further=_excesses(instance, problem, units))


def priced_layers(instance: Instance) -> list[FixedPoint]:
    """Returns problems whose costs add up to the instance's, each with all its digits."""
    loads = scale_loads(instance)
    return [assembled(costs, finest_scale(costs), loads, True) for costs in layers(Costs(instance))]


def assembled(costs: Costs, scale: Scale, loads: ScaledLoads, wide_loads: bool = False) -> FixedPoint:
    instance = costs.instance
    depots = instance.num_depots
    types = len(instance.vehicles)
    capacities = loads.capacities[:types]
    fixed_costs = np.rint(costs.vehicle * scale.factor).astype(np.int64)
    wide_loads = wide_loads or _needs_wide(loads)
    parts = parts_for(instance)
    scaled = scale_parts(instance, parts, capacities, fixed_costs, wide_loads)
    delivery = np.array([0] * depots + loads.delivery)
    pickup = np.array([0] * depots + loads.pickup)
    surplus = delivery - pickup
    surplus[:depots] = -NEVER
    total = int(delivery.sum() + pickup.sum())
    shift = (total // (_PENALTY_UNITS * instance.num_customers)).bit_length()
    quantiles = (np.arange(THRESHOLD_COUNT) + 0.5) / THRESHOLD_COUNT
    largest = int(np.argmax(capacities))
    problem = Problem(
        depots=depots,
        nodes=costs.nodes,
        capacity=capacities[largest],
        vehicle_cost=int(fixed_costs[largest]),
        load_shift=shift,
        arcs=scaled_arcs(costs, scale),
        delivery=delivery,
        pickup=pickup,
        surplus=surplus,
        depot_capacity=np.array(loads.capacities[types:], np.int64 if wide_loads or scaled.needs_wide else np.int32),
        opening=np.rint(costs.opening * scale.factor).astype(np.int64),
        thresholds=np.rint(-np.log(quantiles) * ONE).astype(np.int32),
        **scaled.tables,
    )
    most_units = total >> shift
    if parts:  # further rules are weighed as loads: up to a unit a customer, even without demands
        most_units = max(most_units, instance.num_customers)
    max_weight = 2**60 // (most_units + 1)
    load_scale = float(min(loads.scale, Fraction(10**300)))
    further = _excesses(instance, problem, scaled.units)
    return FixedPoint(problem, scale.factor, load_scale, max_weight, costs, loads.exact, further)


def _warn_of_flaws(fixed: FixedPoint) -> None:
    for excess in fixed.further:
        if excess.is_possible and excess.unit.flaw:
            warnings.warn(f"{excess.name} can differ from the checker's: {excess.unit.flaw}", stacklevel=4)


def _needs_wide(loads: ScaledLoads) -> bool:
    return sum(loads.delivery) + sum(loads.pickup) >= 2**31


def _excesses(instance: Instance, problem: Problem, units: dict[str, Unit]) -> tuple[Excess, ...]:
    possible = {rule.excess for rule in rules_of(instance)}
    names = [name for field, part in PARTS.items() if getattr(problem, field) for name in part.excesses]
    return tuple(Excess(name, units.get(name, _COUNT), name in possible) for name in names)
