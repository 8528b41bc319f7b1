"""The flow-based model of Karaoglan and Altiparmak and the node-based one of Nadizadeh and Hosseini Nasab.

Numbers in brackets are the equations of the respective paper. A term is a column and its coefficient.
"""

import math
from collections.abc import Callable
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from ...backends.scaling.costs import Costs
from ...model.checker import check
from ...model.errors import InputError
from ...model.instance import Instance, largest_capacity
from ...model.roads import roads_of
from ...model.solution import Route, Solution
from ...solving.highs.program import Key, Program
from ...solving.highs.shares import shares_of
from .columns import assigned, delivery_before, delivery_on, drives, is_open, pickup_after, pickup_on, rank, type_drives
from .tours import Tour, tours_of

_MOST_ROWS = 2_000_000
_NEGLIGIBLE_SHARE = 1e-4  # of a vehicle: a demand that solver tolerances could hide
_BLURRED_SHARE = 1e-6  # of a vehicle: a demand that is no larger than those tolerances
_SMALLEST_COST, _LARGEST_COST, _WIDEST_COSTS = 1e-3, 1e15, 1e10  # that a solver weighs without rescaling
_ROUNDING = 1 + 1e-9


def require_small(instance: Instance) -> None:
    rows = instance.num_customers**2 * (instance.num_depots + 4 + len(instance.vehicles))
    if rows > _MOST_ROWS:
        raise InputError(f"the exact model would have {rows:,} rows, above its limit of {_MOST_ROWS:,}; use lns")


def arc_costs(costs: Costs, vehicle: int) -> np.ndarray:
    """Prices the arcs for a type of vehicle, with the vehicle's own cost on those that leave a depot."""
    arcs = costs.arcs() * (costs.instance.vehicles[vehicle].cost_per_distance / (costs.rate or 1))
    arcs[: costs.instance.num_depots] += costs.vehicle[vehicle]
    return arcs


class Formulation(Program):
    """Both models share the arcs, the open depots and the assignments. They differ in how they limit the loads."""

    def __init__(
        self, costs: Costs, must_stop: Callable[[], bool] = lambda: False, rounded: Callable[[Any], float] = math.floor
    ) -> None:
        super().__init__(must_stop)
        instance = costs.instance
        self.costs = costs
        self.instance = instance
        self.depots = range(instance.num_depots)
        self.customers = range(instance.num_depots, costs.nodes)
        self.nodes = range(costs.nodes)
        self.has_mixed_fleet = len(instance.vehicles) > 1
        self.delivery, self.pickup, self.capacity = shares_of(instance, largest_capacity(instance), rounded)
        self.depot_shares = [shares_of(instance, depot.capacity, rounded) for depot in instance.depots]
        self.arcs: list[tuple[int, int]] = []  # of the first columns, in their order

        self._add_arcs()
        self._add_depots()
        self._visit_each_customer_once()
        self._tie_routes_to_depots()
        self._order_customers_without_demand()
        self._require_enough_routes()
        self._limit_loads()

    def driven(self, origin: int, target: int, vehicle: int) -> Key:
        """Returns the column that says whether a type of vehicle drives an arc."""
        if self.has_mixed_fleet:
            return type_drives(origin, target, vehicle)
        return drives(origin, target)

    def blurred(self) -> list[str]:
        """Names the kinds of numbers that, unrounded, are too small, too large or too far apart for a solver."""
        kinds = []
        if costs := [cost for cost in self._costs if cost]:
            small = np.quantile(costs, 0.25)
            if small < _SMALLEST_COST or max(costs) > min(_LARGEST_COST, _WIDEST_COSTS * small):
                kinds.append("costs")
        if any(0 < share < _BLURRED_SHARE * self.capacity for share in self.delivery + self.pickup):
            kinds.append("loads")
        return kinds

    def exclude(self, row: np.ndarray, instance: Instance) -> bool:
        """Cuts off what the checker rejects in a plan that rounding let through. Returns whether it found anything."""
        rows_before = self.rows
        tours = tours_of(row, len(self.depots))
        for tour, route in zip(tours, Solution.from_row(instance, row).routes):
            self._exclude_route(tour, route, instance)
            served = [customer for other in tours if other.depot == tour.depot for customer in other.customers]
            names = [instance.sites[customer].id for customer in served]
            if check(instance, Solution([Route(route.depot, names)])).depot_excess:
                self.require([(assigned(customer, tour.depot), 1) for customer in served], most=len(served) - 1)
        return self.rows > rows_before

    def _exclude_route(self, tour: Tour, route: Route, instance: Instance) -> None:
        """Forbids driving all the arcs of a route, if it breaks a rule by itself."""
        report = check(instance, Solution([route]))
        if report.load_excess and not self.has_mixed_fleet:  # it is overloaded from any depot
            arcs = [drives(origin, target) for origin, target in pairwise(tour.customers)]
        elif report.time_excess:  # it is late with any vehicle
            arcs = [drives(origin, target) for origin, target in tour.arcs]
        elif report.load_excess or report.duration_excess or report.distance_excess or report.stops_excess:
            arcs = [self.driven(origin, target, tour.vehicle) for origin, target in tour.arcs]
        else:
            return
        self.require([(arc, 1) for arc in arcs], most=len(arcs) - 1)

    def _add_arcs(self) -> None:
        """Adds a column for each arc that a feasible plan could drive."""
        closed = roads_of(self.instance).closed
        costs = arc_costs(self.costs, 0)
        if self.has_mixed_fleet:  # each type's own columns have the costs
            costs = np.zeros_like(costs)
        for origin, target in permutations(self.nodes, 2):
            is_closed = closed is not None and closed[origin, target]
            joins_depots = origin in self.depots and target in self.depots
            if not is_closed and not joins_depots and self._fit_together(origin, target):
                self.add(drives(origin, target), costs[origin, target])
                self.arcs.append((origin, target))

    def _fit_together(self, first: int, second: int) -> bool:
        load_before = self.delivery[first] + self.delivery[second]
        load_between = self.pickup[first] + self.delivery[second]
        load_after = self.pickup[first] + self.pickup[second]
        return max(load_before, load_between, load_after) <= self.capacity * _ROUNDING

    def _add_depots(self) -> None:
        for depot in self.depots:
            self.add(is_open(depot), self.costs.opening[depot])
            for customer in self.customers:
                self.add(assigned(customer, depot))

    def _visit_each_customer_once(self) -> None:
        for node in self.nodes:
            leaving = [(drives(node, other), 1) for other in self.nodes]
            entering = [(drives(other, node), -1) for other in self.nodes]
            if node in self.customers:
                self.equate(leaving, 1)  # (2)
            self.equate(leaving + entering, 0)  # (3)

    def _tie_routes_to_depots(self) -> None:
        for customer in self.customers:
            self.equate([(assigned(customer, depot), 1) for depot in self.depots], 1)
        for depot, shares in zip(self.depots, self.depot_shares):
            for amounts in shares.delivery, shares.pickup:
                load = [(assigned(customer, depot), amounts[customer]) for customer in self.customers]
                self.require([*load, (is_open(depot), -shares.capacity)], most=0)
            for customer in self.customers:
                self._imply(drives(customer, depot), assigned(customer, depot))
                self._imply(drives(depot, customer), assigned(customer, depot))
                # Not in the papers: a customer without demand would otherwise use a depot for free.
                self._imply(assigned(customer, depot), is_open(depot))
            for one, other in permutations(self.customers, 2):
                # Neighbours on a route share their depot, whichever of them comes first.
                neighbours = [(drives(one, other), 1), (drives(other, one), 1)]
                self.require([*neighbours, (assigned(one, depot), 1), (assigned(other, depot), -1)], most=1)

    def _order_customers_without_demand(self) -> None:
        """Loads cannot stop these from forming a loop without a depot, so their ranks must."""
        negligible = _NEGLIGIBLE_SHARE * self.capacity
        idle = [node for node in self.customers if max(self.delivery[node], self.pickup[node]) <= negligible]
        for customer in idle:
            self.add(rank(customer), most=len(idle) - 1)
        for origin, target in permutations(idle, 2):
            terms = [(rank(origin), 1), (rank(target), -1), (drives(origin, target), len(idle))]
            self.require(terms, most=len(idle) - 1)

    def _require_enough_routes(self) -> None:
        total_load = max(sum(self.delivery), sum(self.pickup))
        fewest = math.ceil(total_load / max(self.capacity, 1) / _ROUNDING)
        departures = [(drives(depot, customer), 1) for depot in self.depots for customer in self.customers]
        self.require(departures, least=max(1, fewest))

    def _limit_loads(self) -> None:
        raise NotImplementedError

    def _imply(self, condition: Key, consequence: Key) -> None:
        self.require([(condition, 1), (consequence, -1)], most=0)

    def _net_outflow(self, flow: Callable[[int, int], Key], node: int) -> list[tuple[Key, float]]:
        """Returns the terms for what leaves a node, less what enters it. `flow` gives an arc's column."""
        terms: list[tuple[Key, float]] = []
        for other in self.nodes:
            terms += [(flow(node, other), 1), (flow(other, node), -1)]
        return terms


class FlowFormulation(Formulation):
    """Each arc carries a delivery load and a pickup load."""

    def _limit_loads(self) -> None:
        for origin, target in self.arcs:
            self._add_loads_on(origin, target)
        for customer in self.customers:
            self.equate(self._net_outflow(delivery_on, customer), -self.delivery[customer])  # (4), its sign corrected
            self.equate(self._net_outflow(pickup_on, customer), self.pickup[customer])  # (5)
        for depot in self.depots:
            sent: list[tuple[Key, float]] = []
            received: list[tuple[Key, float]] = []
            for customer in self.customers:
                sent += [(delivery_on(depot, customer), 1), (assigned(customer, depot), -self.delivery[customer])]
                received += [(pickup_on(customer, depot), 1), (assigned(customer, depot), -self.pickup[customer])]
            self.equate(sent, 0)  # (7)
            self.equate(received, 0)  # (9)

    def _add_loads_on(self, origin: int, target: int) -> None:
        arc = drives(origin, target)
        to_deliver = delivery_on(origin, target)
        picked_up = pickup_on(origin, target)
        if target in self.customers:  # (8)
            self.add(to_deliver, most=self.capacity)
            self.require([(to_deliver, 1), (arc, self.delivery[origin] - self.capacity)], most=0)  # (11)
            self.require([(to_deliver, 1), (arc, -self.delivery[target])], least=0)  # (13)
        if origin in self.customers:  # (10)
            self.add(picked_up, most=self.capacity)
            self.require([(picked_up, 1), (arc, self.pickup[target] - self.capacity)], most=0)  # (12)
            self.require([(picked_up, 1), (arc, -self.pickup[origin])], least=0)  # (14)
        self.require([(to_deliver, 1), (picked_up, 1), (arc, -self.capacity)], most=0)  # (6)


class NodeFormulation(Formulation):
    """Each customer has the delivery load just before it, and the pickup load just after."""

    def _limit_loads(self) -> None:
        for customer in self.customers:
            self._add_loads_at(customer)
        for origin, target in permutations(self.customers, 2):
            self._carry_loads(origin, target)

    def _add_loads_at(self, customer: int) -> None:
        to_deliver = delivery_before(customer)
        picked_up = pickup_after(customer)
        self.add(to_deliver, most=self.capacity)
        self.add(picked_up, most=self.capacity)
        self.require([(to_deliver, 1), (picked_up, 1)], most=self.capacity + self.delivery[customer])  # (12)

        next_delivery = [(drives(customer, other), -self.delivery[other]) for other in self.customers]
        previous_pickup = [(drives(other, customer), -self.pickup[other]) for other in self.customers]
        self.require([(to_deliver, 1), *next_delivery], least=self.delivery[customer])  # (13)
        self.require([(picked_up, 1), *previous_pickup], least=self.pickup[customer])  # (14)

        if_last = [(drives(customer, depot), self.capacity - self.delivery[customer]) for depot in self.depots]
        if_first = [(drives(depot, customer), self.capacity - self.pickup[customer]) for depot in self.depots]
        self.require([(to_deliver, 1), *if_last], most=self.capacity)  # (15)
        self.require([(picked_up, 1), *if_first], most=self.capacity)  # (16)

    def _carry_loads(self, origin: int, target: int) -> None:
        """Along an arc, the delivery load falls and the pickup load rises."""
        there = drives(origin, target)
        back = drives(target, origin)
        capacity = self.capacity

        change = [(delivery_before(target), 1), (delivery_before(origin), -1)]
        lifting = capacity - self.delivery[origin] - self.delivery[target]
        self.require([*change, (there, capacity), (back, lifting)], most=capacity - self.delivery[origin])  # (10)

        # (11) is printed with V_i and V_j exchanged, which would make the pickup load fall.
        change = [(pickup_after(origin), 1), (pickup_after(target), -1)]
        lifting = capacity - self.pickup[origin] - self.pickup[target]
        self.require([*change, (there, capacity), (back, lifting)], most=capacity - self.pickup[target])
