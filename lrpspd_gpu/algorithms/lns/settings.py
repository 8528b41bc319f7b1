"""The parameters of `lns`, and the kernel settings that follow from them and the instance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...backends.fixed_point import FixedPoint
from ...backends.scaling.costs import row_blocks
from ...backends.structs.core import ONE, Problem
from ...backends.structs.lns import Penalty, Ruin
from ...backends.structs.parts import CLOSED_STRAIN, MOST_STRAIN, STOP_STRAIN
from ...solving.parameters import Parameters, parameter

_CLOSE = 8
_MOST_SPARSITY = 3
_SAMPLED_CUSTOMERS = 200
# How weights rise and fall. Both aim at about 80 % feasible steps.
_SLOW = 64, 16
_FAST = 320, 96  # depots and fleets fill up exactly, and need the faster swing to trade customers
# Where most arcs are forbidden, good plans lie far apart, and the way between them leads over forbidden arcs.
# So the penalty on strain starts low, and aims at only a tenth of feasible steps.
_FEW_ROADS_FROM = 0.5  # the share of the arcs that are forbidden
_LENIENT = 64, 512
_FIRST_SHARE_OF_SPACING = 0.5  # that a forbidden arc costs
_LEAST_SHARE_OF_SPACING = 0.05  # that a customer's worth of excess costs


@dataclass(frozen=True)
class LnsParameters(Parameters):
    population: int | None = parameter(None, 1)
    steps: int = parameter(1000, 1)
    hot: float = parameter(1.2, 1e-6, 1000)
    cold: float = parameter(0.045, 1e-6, 1000)
    mean_removed: int = parameter(10, 1, 1000)
    max_string: int = parameter(10, 1, 1000)
    blink_rate: float = parameter(0.01, 0, 1)
    new_route_rate: float = parameter(0.05, 0, 1)
    reroot_rate: float = parameter(0.05, 0, 1)
    race_share: float = parameter(0.4, 0, 0.9)
    anneals: int | None = parameter(None, 1, 1000)
    region_size: int = parameter(120, 2, 500)
    retired = {"recombine": True}


class Tuning(NamedTuple):
    ruin: Ruin
    spacing: np.ndarray  # by node: the typical arc to close customers, which scales temperatures
    fair_weight: int  # a first guess at the penalty on loads
    fair_strain_weight: int
    first_strain_weight: int  # of an anneal
    fair_fleet_weight: int
    sparsity: float  # windows let one in so many close customers follow another
    has_few_roads: bool


def tuning_for(fixed: FixedPoint, parameters: LnsParameters) -> Tuning:
    problem = fixed.problem
    customers = problem.nodes - problem.depots
    spacings, spacing = _spacings(problem)
    least_cost = _LEAST_SHARE_OF_SPACING * spacing
    dearest_fix = int(problem.opening.max() + problem.vehicle_cost + 4 * int(problem.arcs.max()))

    largest_demand = (max(problem.delivery.max(), problem.pickup.max()) >> problem.load_shift) + 1
    least_on_loads = min(fixed.max_weight // 2, int(least_cost / largest_demand) + 1)
    most_on_loads = min(fixed.max_weight // 2, dearest_fix + 1)
    # A customer's demand, or a stop's worth of strain, is worth about a vehicle and a short detour.
    mean_demand = max(1, fixed.mean_demand / 2**problem.load_shift)
    fair_weight = np.clip((problem.vehicle_cost + 2 * spacing) / mean_demand, least_on_loads, most_on_loads)

    new_route = int((problem.fleet.fixed_cost.max() if problem.fleet else problem.vehicle_cost) + 2 * spacing)
    most_on_strain = min(dearest_fix + new_route + 1, 2**59 // (MOST_STRAIN * customers))
    most_on_fleet = min(64 * (dearest_fix + new_route + 1), 2**58 // customers)
    least_on_strain = min(most_on_strain, int(least_cost / STOP_STRAIN) + 1)
    fair_strain_weight = first_strain_weight = min(most_on_strain, new_route // STOP_STRAIN + 1)
    has_few_roads = bool(problem.closures) and problem.closures.roads.mean() > _FEW_ROADS_FROM
    if has_few_roads:
        first_strain_weight = min(most_on_strain, int(_FIRST_SHARE_OF_SPACING * spacing / CLOSED_STRAIN) + 1)

    ruin = Ruin(
        mean_removed=parameters.mean_removed,
        max_string=parameters.max_string,
        blink_rate=round(parameters.blink_rate * ONE),
        new_route_rate=round(parameters.new_route_rate * ONE),
        reroot_rate=round(parameters.reroot_rate * ONE),
        load=Penalty(*_SLOW, least_on_loads, most_on_loads),
        depot=Penalty(*_FAST, least_on_loads, most_on_loads),
        strain=Penalty(*(_LENIENT if has_few_roads else _SLOW), least_on_strain, most_on_strain),
        fleet=Penalty(*_FAST, int(least_cost) + 1, most_on_fleet),
    )
    return Tuning(
        ruin=ruin,
        spacing=np.clip(spacings, spacing / 5, 5 * spacing),
        fair_weight=int(fair_weight),
        fair_strain_weight=fair_strain_weight,
        first_strain_weight=first_strain_weight,
        fair_fleet_weight=new_route + 1,
        sparsity=_sparsity(problem),
        has_few_roads=has_few_roads,
    )


def _spacings(problem: Problem) -> tuple[np.ndarray, float]:
    """Returns each node's mean arc to its close customers, and what is typical of those."""
    depots = problem.depots
    customers = problem.nodes - depots
    remoteness = (problem.arcs[:depots].astype(np.int64) + problem.arcs[:, :depots].T).min(axis=0)
    spacings = remoteness.astype(float)
    if count := min(_CLOSE, customers - 1):
        for rows in row_blocks(customers):
            closest = np.partition(problem.arcs[depots:, depots:][rows], count, axis=1)[:, : count + 1]
            spacings[depots:][rows] = closest.sum(axis=1) / count
    return spacings, _typical(spacings[depots:], _typical(remoteness, 1))


def _sparsity(problem: Problem) -> float:
    """A close customer can follow another if it need be neither late nor waited for."""
    if not problem.clock:
        return 1.0
    clock = problem.clock
    depots = problem.depots
    stride = -(-(problem.nodes - depots) // _SAMPLED_CUSTOMERS)
    sample = np.arange(depots, problem.nodes, stride)[:, None]
    by_nearness = depots + np.argsort(problem.arcs[sample[:, 0], depots:], axis=1, kind="stable")
    nearest = by_nearness[:, 1 : 1 + _MOST_SPARSITY * _CLOSE]
    times = clock.roads[sample, nearest]
    in_time = clock.opens[sample] + times <= clock.closes[nearest]
    follows = in_time & (clock.closes[sample] + times >= clock.opens[nearest])
    return min(follows.size / follows.sum(), _MOST_SPARSITY) if follows.any() else 1.0


def _typical(costs: np.ndarray, fallback: float) -> float:
    """Returns a mean that neither coinciding sites nor a few prohibitive arcs distort."""
    positive = costs[costs > 0]
    return float(np.minimum(positive, 5 * np.median(positive)).mean()) if len(positive) else fallback
