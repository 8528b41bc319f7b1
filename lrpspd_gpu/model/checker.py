"""The plain checker: Python on the user's own numbers, sharing no code with the kernels."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from .errors import shown
from .instance import Instance, node_numbers
from .numbers import Exact, plain
from .parts import Depot, Vehicle
from .route_check import Breach, Drive, RouteReport, above, digits
from .rules import EXCESSES
from .solution import Solution, solution_of


@dataclass(frozen=True)
class DepotReport:
    id: str
    routes: int
    delivery: float
    pickup: float
    capacity: float | None


@dataclass(frozen=True)
class Report:
    """What a plan costs, how it loads its vehicles and open depots, and every rule that it breaks.

    The excesses are those of `Scores`, in the instance's units.
    """

    opening_cost: float
    vehicle_cost: float
    travel_cost: float
    load_excess: float
    depot_excess: float
    routes: tuple[RouteReport, ...]
    depots: tuple[DepotReport, ...]
    violations: tuple[str, ...]
    time_excess: float = 0
    duration_excess: float = 0
    distance_excess: float = 0
    stops_excess: int = 0
    forbidden_arcs: int = 0
    fleet_excess: int = 0
    depot_count_excess: int = 0

    @property
    def cost(self) -> float:
        """Opening, vehicles and travel."""
        return math.fsum((self.opening_cost, self.vehicle_cost, self.travel_cost))

    @property
    def feasible(self) -> bool:
        """Whether it breaks no rule."""
        return not self.violations


def check(instance: Instance, solution: Any) -> Report:
    """Prices a `Solution`, or the one in a `Result`, and lists every rule that it breaks."""
    solution = solution_of(solution)
    depot_nodes, customer_nodes = node_numbers(instance)
    violations, fleet = visit_violations(instance, solution), {kind.id: kind for kind in instance.vehicles}
    driven: list[tuple[Drive, Vehicle]] = []
    breaches: list[Breach] = []
    for place, route in enumerate(solution.routes, 1):
        stops = [customer_nodes[name] for name in route.customers if name in customer_nodes]
        if route.depot not in depot_nodes or not stops:
            continue
        drive = Drive(instance, depot_nodes[route.depot], stops)
        driven.append((drive, vehicle := fleet.get(route.vehicle or "") or drive.default_vehicle()))
        if route.vehicle is None and sum(kind.may_start_at(route.depot) for kind in fleet.values()) > 1:
            violations.append(f"route {place}: it names no vehicle, and several types may start at its depot")
        found = drive.limit_breaches(vehicle) + drive.road_breaches()
        if vehicle.depots is not None and route.depot not in vehicle.depots:
            text = f"vehicle {shown(vehicle.id)} may not start at depot {shown(route.depot)}"
            found.append(Breach("fleet_excess", 1, text))
        breaches += [breach._replace(text=f"route {place}: {breach.text}") for breach in found]

    served: dict[str, list[Drive]] = {name: [] for name in (*solution.forced_open, *instance._kept_open)}
    for drive, _ in driven:
        served.setdefault(drive.depot.id, []).append(drive)
    opened = [depot for depot in instance.depots if depot.id in served]
    totals = [[sum(drive.loads[end] for drive in served[depot.id]) for end in (0, -1)] for depot in opened]
    used = Counter(vehicle.id for _, vehicle in driven)
    breaches += [*_depot_breaches(instance, opened, totals), *_count_breaches(instance, used)]
    distances: dict[float, list[float]] = {}
    for drive, vehicle in driven:
        distances.setdefault(vehicle.cost_per_distance, []).append(drive.distance)
    return Report(
        opening_cost=math.fsum(depot.fixed_cost for depot in opened),
        vehicle_cost=math.fsum(fleet[name].fixed_cost * count for name, count in used.items()),
        travel_cost=math.fsum(rate * math.fsum(lengths) for rate, lengths in distances.items()),
        routes=tuple(drive.report(vehicle) for drive, vehicle in driven),
        depots=tuple(
            DepotReport(depot.id, len(served[depot.id]), plain(delivery), plain(pickup), depot.capacity)
            for depot, (delivery, pickup) in zip(opened, totals)
        ),
        violations=(*violations, *(breach.text for breach in breaches)),
        **{name: _total(breaches, name) for name in ("load_excess", "depot_excess", *EXCESSES)},
    )


def _total(breaches: list[Breach], name: str) -> Any:
    total: Any = sum(breach.amount for breach in breaches if breach.excess == name)
    return total if isinstance(total, float) else plain(total)


def _depot_breaches(instance: Instance, opened: list[Depot], totals: list[list[Exact]]) -> Iterator[Breach]:
    for depot, amounts in zip(opened, totals):
        for kind, total in zip(("delivery", "pickup"), amounts):
            if excess := above(total, depot.capacity):
                text = f"its total {kind} of {digits(total)} exceeds its capacity of {depot.capacity}"
                yield Breach("depot_excess", excess, f"depot {shown(depot.id)}: {text}")
    are_open = f"{len(opened)} depot{' is' if len(opened) == 1 else 's are'} open"
    if (short := (instance.min_depots or 0) - len(opened)) > 0:
        yield Breach("depot_count_excess", short, f"{are_open}, but at least {instance.min_depots} must be")
    if (over := len(opened) - (instance.max_depots or len(opened))) > 0:
        yield Breach("depot_count_excess", over, f"{are_open}, but at most {instance.max_depots} may be")


def _count_breaches(instance: Instance, used: Counter[str]) -> Iterator[Breach]:
    for kind in instance.vehicles:
        if kind.count is not None and used[kind.id] > kind.count:
            text = f"vehicle {shown(kind.id)}: {used[kind.id]} routes use it, but its count is {kind.count}"
            yield Breach("fleet_excess", used[kind.id] - kind.count, text)


def visit_violations(instance: Instance, solution: Solution) -> list[str]:
    """Unknown ids, and customers that are not visited exactly once."""
    (depots, customers), fleet = node_numbers(instance), {kind.id for kind in instance.vehicles}
    found = [f"the forced-open depot {shown(name)} is unknown" for name in solution.forced_open if name not in depots]
    for place, route in enumerate(solution.routes, 1):
        if route.depot not in depots:
            found.append(f"route {place}: depot {shown(route.depot)} is unknown")
        if route.vehicle is not None and route.vehicle not in fleet:
            found.append(f"route {place}: vehicle {shown(route.vehicle)} is unknown")
        found += [f"route {place}: customer {shown(c)} is unknown" for c in route.customers if c not in customers]
    visits = Counter(name for route in solution.routes for name in route.customers)
    for name in customers:
        if visits[name] != 1:
            fault = f"is visited {visits[name]} times" if visits[name] else "is not visited"
            found.append(f"customer {shown(name)} {fault}")
    return found
