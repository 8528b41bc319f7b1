"""The plain checker: Python on the user's own numbers, sharing no code with the kernels."""

import math
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from .distance import EARTH_RADIUS_KM, ROUNDING_SLACK
from .errors import InfeasibleError, shown
from .instance import Instance, node_numbers
from .numbers import Exact, exact, plain
from .solution import Route, Solution


@dataclass(frozen=True)
class RouteReport:
    """`loads` is the load on leaving the depot, then after each customer."""

    depot: str
    customers: tuple[str, ...]
    distance: float
    loads: tuple[float, ...]


@dataclass(frozen=True)
class DepotReport:
    id: str
    routes: int
    delivery: float
    pickup: float
    capacity: float | None


@dataclass(frozen=True)
class Report:
    """What a plan costs, how it loads its vehicles and open depots, and every rule that it breaks."""

    opening_cost: float
    vehicle_cost: float
    travel_cost: float
    load_excess: float
    depot_excess: float
    routes: tuple[RouteReport, ...]
    depots: tuple[DepotReport, ...]
    violations: tuple[str, ...]

    @property
    def cost(self) -> float:
        return math.fsum((self.opening_cost, self.vehicle_cost, self.travel_cost))

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(instance: Instance, solution: Solution) -> Report:
    """Prices a plan and lists every rule that it breaks."""
    depot_nodes, customer_nodes = node_numbers(instance)
    violations = visit_violations(instance, solution)
    routes = []
    load_excess: Exact = 0
    served: dict[str, list[list[Exact]]] = {name: [] for name in solution.forced_open if name in depot_nodes}
    for place, route in enumerate(solution.routes, 1):
        known = Route(route.depot, [name for name in route.customers if name in customer_nodes])
        if route.depot not in depot_nodes or not known.customers:
            continue
        stops = [customer_nodes[name] for name in known.customers]
        loads = _loads(instance, stops)
        served.setdefault(route.depot, []).append(loads)
        if excess := _above(max(loads), instance.vehicle.capacity):
            load_excess += excess
            violations.append(_overload(instance, place, known, loads))
        path = [depot_nodes[route.depot], *stops, depot_nodes[route.depot]]
        length = math.fsum(_distance(instance, a, b) for a, b in pairwise(path))
        routes.append(RouteReport(route.depot, tuple(known.customers), length, tuple(map(plain, loads))))

    depots = []
    depot_excess: Exact = 0
    opened = [depot for depot in instance.depots if depot.id in served]
    for depot in opened:
        delivery, pickup = (sum(loads[end] for loads in served[depot.id]) for end in (0, -1))
        depots.append(DepotReport(depot.id, len(served[depot.id]), plain(delivery), plain(pickup), depot.capacity))
        for kind, total in ("delivery", delivery), ("pickup", pickup):
            if excess := _above(total, depot.capacity):
                depot_excess += excess
                violations.append(
                    f"depot {shown(depot.id)}: its total {kind} of {_digits(total)} "
                    f"exceeds its capacity of {depot.capacity}"
                )
    return Report(
        opening_cost=math.fsum(depot.fixed_cost for depot in opened),
        vehicle_cost=float(instance.vehicle.fixed_cost * len(routes)),
        travel_cost=instance.vehicle.cost_per_distance * math.fsum(route.distance for route in routes),
        load_excess=plain(load_excess),
        depot_excess=plain(depot_excess),
        routes=tuple(routes),
        depots=tuple(depots),
        violations=tuple(violations),
    )


def require_solvable(instance: Instance) -> None:
    """Raises InfeasibleError if a customer fits no vehicle or depot, or the depots are too small in total."""
    capacities = [depot.capacity for depot in instance.depots if depot.capacity is not None]
    all_limited = len(capacities) == instance.num_depots
    limits = {"the vehicle": instance.vehicle.capacity, "the largest depot": max(capacities) if all_limited else None}
    reasons = []
    for kind in "delivery", "pickup":
        amounts = [exact(getattr(customer, kind)) for customer in instance.customers]
        if all_limited and (short := sum(amounts) - sum(map(exact, capacities))) > 0:
            reasons.append(
                f"the depots fall short by {_digits(short)}: the total {kind} is {_digits(sum(amounts))} "
                f"and their total capacity is {_digits(sum(amounts) - short)}"
            )
        reasons += [
            f"customer {shown(customer.id)} has a {kind} of {_digits(amount)}, above {holder}'s capacity of {limit}"
            for holder, limit in limits.items()
            for customer, amount in zip(instance.customers, amounts)
            if _above(amount, limit)
        ]
    if reasons:
        more = f"; and {len(reasons) - 10} more" if len(reasons) > 10 else ""
        raise InfeasibleError(f"{shown(instance.name)} has no feasible plan: " + "; ".join(reasons[:10]) + more)


def visit_violations(instance: Instance, solution: Solution) -> list[str]:
    """Unknown ids, and customers that are not visited exactly once."""
    depots, customers = node_numbers(instance)
    found = [f"the forced-open depot {shown(name)} is unknown" for name in solution.forced_open if name not in depots]
    for place, route in enumerate(solution.routes, 1):
        if route.depot not in depots:
            found.append(f"route {place}: depot {shown(route.depot)} is unknown")
        found += [f"route {place}: customer {shown(c)} is unknown" for c in route.customers if c not in customers]
    visits = Counter(name for route in solution.routes for name in route.customers)
    for name in customers:
        if visits[name] != 1:
            fault = f"is visited {visits[name]} times" if visits[name] else "is not visited"
            found.append(f"customer {shown(name)} {fault}")
    return found


def _loads(instance: Instance, stops: list[int]) -> list[Exact]:
    customers = [instance.customers[node - instance.num_depots] for node in stops]
    loads: list[Exact] = [sum(exact(customer.delivery) for customer in customers)]
    for customer in customers:
        loads.append(loads[-1] - exact(customer.delivery) + exact(customer.pickup))
    return loads


def _overload(instance: Instance, place: int, route: Route, loads: list[Exact]) -> str:
    worst = loads.index(max(loads))
    where = f"after customer {shown(route.customers[worst - 1])}" if worst else "on leaving the depot"
    return (
        f"route {place}: the load of {_digits(loads[worst])} {where} "
        f"exceeds the vehicle's capacity of {instance.vehicle.capacity}"
    )


def _above(amount: Exact, capacity: float | None) -> Exact:
    return 0 if capacity is None else max(amount - exact(capacity), 0)


def _digits(amount: Exact) -> str:
    """All the digits, because an overload can be smaller than a float shows."""
    return str(Decimal(amount.numerator) / amount.denominator)


def _distance(instance: Instance, origin: int, target: int) -> float:
    rule = instance.distance
    if rule.matrix is not None:
        return 0.0 if origin == target else float(rule.matrix[origin, target])
    a, b = instance.sites[origin], instance.sites[target]
    assert a.x is not None and a.y is not None and b.x is not None and b.y is not None
    if rule.metric == "haversine":
        east, north = math.radians(a.x - b.x), math.radians(a.y - b.y)
        widths = math.cos(math.radians(a.y)) * math.cos(math.radians(b.y))
        chord = math.sin(north / 2) ** 2 + widths * math.sin(east / 2) ** 2
        length = 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(chord, 1)))
    else:
        length = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2)
    length *= rule.scale
    if rule.rounding == "none":
        return length
    length *= 10**rule.decimals
    rounded = math.ceil(length - ROUNDING_SLACK) if rule.rounding == "up" else math.floor(length + 0.5)
    return rounded / 10**rule.decimals
