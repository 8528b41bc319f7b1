"""The flow-based model with windows, route limits, a fleet and a number of depots. None of this is in its paper."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...backends.scaling.costs import Costs
from ...model.instance import largest_capacity
from ...model.roads import finite_distances
from ...solving.highs.program import Key
from ...solving.highs.shares import smaller_capacities
from .columns import delivery_on, departure, drives, is_open, pickup_on, service_start, type_drives
from .formulations import FlowFormulation, Formulation, NodeFormulation, arc_costs
from .grid import SPAN, Grid, clocks_on_grid, lengths_on_grid


class RuledFormulation(FlowFormulation):
    """Without further rules this is the paper's model. `vehicle` is always the number of a type."""

    def __init__(
        self, costs: Costs, must_stop: Callable[[], bool] = lambda: False, rounded: Callable[[Any], float] = math.floor
    ) -> None:
        super().__init__(costs, must_stop, rounded)
        instance = self.instance
        self.fleet = range(len(instance.vehicles))
        self.rounded = rounded
        self.coarse: list[str] = []  # the kinds of numbers that have a coarse grid
        if self.has_mixed_fleet:
            self._add_vehicle_types()
        self._limit_vehicles()
        if instance.min_depots or instance.max_depots:
            self._limit_open_depots()
        if any(kind.max_distance is not None for kind in instance.vehicles):
            distance_limits = [kind.max_distance for kind in instance.vehicles]
            self._limit_routes("distance", finite_distances(instance), distance_limits)
        if any(kind.max_stops is not None for kind in instance.vehicles):
            stops = np.ones((len(self.nodes), len(self.nodes)))
            stops[:, : len(self.depots)] = 0  # the way back is no stop
            self._limit_routes("stops", stops, [kind.max_stops for kind in instance.vehicles])
        if instance.has_windows or any(kind.max_duration is not None for kind in instance.vehicles):
            self._add_clocks()

    def blurred(self) -> list[str]:
        return super().blurred() + self.coarse

    def _add_vehicle_types(self) -> None:
        """Each arc that is driven is driven by one type, which stays the same along a route and limits its load."""
        capacities = [kind.capacity for kind in self.instance.vehicles]
        rooms = smaller_capacities(self.instance, largest_capacity(self.instance), capacities, self.rounded)
        for vehicle in self.fleet:
            costs = arc_costs(self.costs, vehicle)
            for origin, target in self.arcs:
                self.add(type_drives(origin, target, vehicle), costs[origin, target])
            for customer in self.customers:
                self.equate(self._net_outflow(partial(type_drives, vehicle=vehicle), customer), 0)
        for origin, target in self.arcs:
            by_type = [type_drives(origin, target, vehicle) for vehicle in self.fleet]
            self.equate([(drives(origin, target), -1), *((column, 1) for column in by_type)], 0)
            load = [(delivery_on(origin, target), 1), (pickup_on(origin, target), 1)]
            self.require([*load, *((column, -room) for column, room in zip(by_type, rooms))], most=0)

    def _limit_vehicles(self) -> None:
        """Each type has its count, and starts only at its own depots."""
        for vehicle, kind in enumerate(self.instance.vehicles):
            if kind.count is not None:
                routes = [term for depot in self.depots for term in self._routes_from(depot, vehicle)]
                self.require(routes, most=kind.count)
            for depot in self.depots:
                if not kind.may_start_at(self.instance.depots[depot].id):
                    self.equate(self._routes_from(depot, vehicle), 0)

    def _routes_from(self, depot: int, vehicle: int) -> list[tuple[Key, float]]:
        return [(self.driven(depot, customer, vehicle), 1) for customer in self.customers]

    def _limit_open_depots(self) -> None:
        """A depot that is forced open always counts. Any other counts only if a route starts there."""
        instance = self.instance
        forced = instance._kept_open
        counted = [depot for depot in self.depots if instance.depots[depot].id not in forced]
        least = (instance.min_depots or 0) - len(forced)
        most = (instance.max_depots or math.inf) - len(forced)
        self.require([(is_open(depot), 1) for depot in counted], least, most)
        for depot in counted:
            routes = [(drives(depot, customer), -1) for customer in self.customers]
            self.require([(is_open(depot), 1), *routes], most=0)

    def _limit_routes(self, name: str, amounts: np.ndarray, limits: list[float | None]) -> None:
        """Adds a flow of what a route has used up to the end of each arc. `limits` has an entry for each type."""
        lengths = lengths_on_grid(amounts, np.array(limits, float), len(self.depots), self.rounded)
        self._keep_to(lengths.grid, name)
        amounts = lengths.grid.arcs
        most = lengths.limits

        for origin, target in self.arcs:
            used = (name, origin, target)
            self.add(used, most=most.max())
            allowed = [(self.driven(origin, target, vehicle), -most[vehicle]) for vehicle in self.fleet]
            self.require([(used, 1), *allowed], most=0)
            if origin in self.depots:
                self.equate([(used, 1), (drives(origin, target), -amounts[origin, target])], 0)
        for customer in self.customers:
            balance: list[tuple[Key, float]] = []
            for other in self.nodes:
                balance.append(((name, customer, other), 1))
                balance.append(((name, other, customer), -1))
                balance.append((drives(customer, other), -amounts[customer, other]))
            self.equate(balance, 0)

    def _add_clocks(self) -> None:
        """Adds the windows and the limits on duration."""
        clocks = clocks_on_grid(self.instance, self.rounded)
        self._keep_to(clocks.grid, "times")
        if clocks.binds:
            self._keep_windows(clocks.grid.arcs, clocks.opens, clocks.closes)
        if not np.isnan(clocks.limits).all():
            self._limit_durations(clocks.grid.arcs, clocks.limits)

    def _keep_to(self, grid: Grid, name: str) -> None:
        """Forbids the arcs that the grid leaves out."""
        if hopeless := [arc for arc in self.arcs if grid.hopeless[arc]]:
            self.equate([(drives(*arc), 1) for arc in hopeless], 0)
        if grid.is_coarse:
            self.coarse.append(name)

    def _keep_windows(self, times: np.ndarray, opens: np.ndarray, closes: np.ndarray) -> None:
        for customer in self.customers:
            start = service_start(customer)
            self.add(start, most=closes[customer])
            self.require([(start, 1)], least=opens[customer])
            if_first = [(drives(depot, customer), -opens[depot] - times[depot, customer]) for depot in self.depots]
            self.require([(start, 1), *if_first], least=0)
            if_last = [
                (drives(customer, depot), closes[customer] + times[customer, depot] - closes[depot])
                for depot in self.depots
            ]
            self.require([(start, 1), *if_last], most=closes[customer])
        for origin, target in self.arcs:
            big_m = closes[origin] + times[origin, target] - opens[target]
            if origin in self.customers and target in self.customers and big_m > 0:
                terms = [(service_start(target), 1), (service_start(origin), -1), (drives(origin, target), -big_m)]
                self.require(terms, least=times[origin, target] - big_m)

    def _limit_durations(self, times: np.ndarray, limits: np.ndarray) -> None:
        """Hands each route's departure on from customer to customer, and compares it with the return."""
        for customer in self.customers:
            self.add(departure(customer), most=SPAN)
        for origin, target in self.arcs:
            arc = drives(origin, target)
            big_m = SPAN + times[origin, target]
            if origin in self.depots:
                self.require([(departure(target), 1), (service_start(target), -1), (arc, big_m)], most=SPAN)
            elif target in self.customers:
                self.require([(departure(target), 1), (departure(origin), -1), (arc, SPAN)], most=SPAN)
            else:
                limited = [vehicle for vehicle in self.fleet if limits[vehicle] < big_m]
                returns = [(self.driven(origin, target, vehicle), big_m - limits[vehicle]) for vehicle in limited]
                self.require([(service_start(origin), 1), (departure(origin), -1), *returns], most=SPAN)


FORMULATIONS: dict[str, type[Formulation]] = {"flow": RuledFormulation, "node": NodeFormulation}
