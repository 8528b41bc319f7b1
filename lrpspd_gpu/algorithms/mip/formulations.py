"""The flow-based model of Karaoglan and Altiparmak and the node-based one of Nadizadeh and Hosseini Nasab.

Numbers in brackets are the equations of the respective paper.
"""

import math
from collections.abc import Callable
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from ...backends.scaling.costs import Costs
from ...model.checker import check
from ...model.encodings import VEHICLE_STEP, routes_of
from ...model.errors import InputError
from ...model.instance import Instance, largest_capacity
from ...model.roads import roads_of
from ...model.solution import Route, Solution
from ...solving.highs.program import Key, Program
from ...solving.highs.shares import shares_of

_MOST_ROWS = 2_000_000
_NEGLIGIBLE_SHARE = 1e-4  # of a vehicle: a demand that solver tolerances could hide
_ROUNDING = 1 + 1e-9


def require_small(instance: Instance) -> None:
    if (rows := instance.num_customers**2 * (instance.num_depots + 4 + len(instance.vehicles))) > _MOST_ROWS:
        raise InputError(f"the exact model would have {rows:,} rows, above its limit of {_MOST_ROWS:,}; use lns")


def arc_costs(costs: Costs, vehicle: int) -> np.ndarray:
    """With the vehicle's own cost on the arcs that leave a depot."""
    arcs = costs.arcs() * (costs.instance.vehicles[vehicle].cost_per_distance / (costs.rate or 1))
    arcs[: costs.instance.num_depots] += costs.vehicle[vehicle]
    return arcs


class Formulation(Program):
    """What both models share: arcs x, open depots y and assignments z."""

    def __init__(
        self, costs: Costs, must_stop: Callable[[], bool] = lambda: False, rounded: Callable[[Any], float] = math.floor
    ) -> None:
        super().__init__(must_stop)
        instance, m = costs.instance, costs.instance.num_depots
        self.depots, self.customers, self.nodes = range(m), range(m, costs.nodes), range(costs.nodes)
        self.d, self.p, self.capacity = d, p, q = shares_of(instance, largest_capacity(instance), rounded)
        self.rooms = [shares_of(instance, depot.capacity, rounded) for depot in instance.depots]
        self.costs, closed = costs, roads_of(instance).closed
        arcs = arc_costs(costs, 0) * (len(instance.vehicles) == 1)  # in a mixed fleet, each type's columns have them
        for i, j in permutations(self.nodes, 2):
            if closed is not None and closed[i, j]:
                continue
            if max(i, j) >= m and max(d[i] + d[j], p[i] + p[j], p[i] + d[j]) <= q * _ROUNDING:
                self.add(("x", i, j), arcs[i, j])
        self.arcs = [(int(i), int(j)) for _, i, j in self.columns]
        for k in self.depots:
            self.add(("y", k), costs.opening[k])
            for i in self.customers:
                self.add(("z", i, k))
        self._routes()
        self._depots()
        self._order_customers_without_demand()
        fewest = math.ceil(max(sum(d), sum(p)) / max(q, 1) / _ROUNDING)
        self.require([(("x", k, i), 1) for k in self.depots for i in self.customers], least=max(1, fewest))
        self._loads()

    def _loads(self) -> None:
        raise NotImplementedError

    def driven(self, origin: int, target: int, vehicle: int) -> Key:
        """The column that says whether a type of vehicle drives an arc."""
        return ("x", origin, target) if len(self.costs.instance.vehicles) == 1 else ("t", origin, target, vehicle)

    def exclude(self, row: np.ndarray, instance: Instance) -> None:
        """Cuts off what the checker rejects in a plan. Rounded demands can let such a plan through."""
        routes = routes_of(row, len(self.depots))
        for (head, *stops), route in zip(routes, Solution.from_row(instance, row).routes):
            depot, vehicle = head % VEHICLE_STEP, max(head // VEHICLE_STEP - 1, 0)
            alone = check(instance, Solution([route]))
            if alone.load_excess and len(instance.vehicles) == 1:
                self.require([(("x", i, j), 1) for i, j in pairwise(stops)], most=len(stops) - 2)
            elif alone.load_excess or alone.time_excess or alone.duration_excess or alone.distance_excess:
                path = pairwise([depot, *stops, depot])
                self.require([(self.driven(i, j, vehicle), 1) for i, j in path], most=len(stops))
            served = [i for k, *others in routes if k % VEHICLE_STEP == depot for i in others]
            names = [instance.sites[i].id for i in served]
            if check(instance, Solution([Route(route.depot, names)])).depot_excess:
                self.require([(("z", i, depot), 1) for i in served], most=len(served) - 1)

    def _routes(self) -> None:
        for i in self.nodes:
            leaving = [(("x", i, j), 1) for j in self.nodes]
            if i in self.customers:
                self.equate(leaving, 1)  # (2)
            self.equate(leaving + [(("x", j, i), -1) for j in self.nodes], 0)  # (3)

    def _depots(self) -> None:
        for i in self.customers:
            self.equate([(("z", i, k), 1) for k in self.depots], 1)
        for k in self.depots:
            for amounts in self.rooms[k][:2]:
                self.require(
                    [*((("z", i, k), amounts[i]) for i in self.customers), (("y", k), -self.rooms[k].capacity)], most=0
                )
            for i in self.customers:
                self.require([(("x", i, k), 1), (("z", i, k), -1)], most=0)
                self.require([(("x", k, i), 1), (("z", i, k), -1)], most=0)
                # Not in the papers: a customer without demand would otherwise use a depot for free.
                self.require([(("z", i, k), 1), (("y", k), -1)], most=0)
            for i, j in permutations(self.customers, 2):
                # Neighbours on a route share their depot, whichever of them comes first.
                self.require([(("x", i, j), 1), (("x", j, i), 1), (("z", i, k), 1), (("z", j, k), -1)], most=1)

    def _order_customers_without_demand(self) -> None:
        """Loads cannot stop these from forming a loop without a depot, so their ranks must."""
        idle = [i for i in self.customers if max(self.d[i], self.p[i]) <= _NEGLIGIBLE_SHARE * self.capacity]
        for i in idle:
            self.add(("rank", i), most=len(idle) - 1)
        for i, j in permutations(idle, 2):
            self.require([(("rank", i), 1), (("rank", j), -1), (("x", i, j), len(idle))], most=len(idle) - 1)


class FlowFormulation(Formulation):
    """U and V are the delivery and pickup loads on each arc."""

    def _loads(self) -> None:
        q, d, p = self.capacity, self.d, self.p
        for i, j in self.arcs:
            x, u, v = ("x", i, j), ("U", i, j), ("V", i, j)
            if j in self.customers:  # (8)
                self.add(u, most=q)
                self.require([(u, 1), (x, d[i] - q)], most=0)  # (11)
                self.require([(u, 1), (x, -d[j])], least=0)  # (13)
            if i in self.customers:  # (10)
                self.add(v, most=q)
                self.require([(v, 1), (x, p[j] - q)], most=0)  # (12)
                self.require([(v, 1), (x, -p[i])], least=0)  # (14)
            self.require([(u, 1), (v, 1), (x, -q)], most=0)  # (6)
        for i in self.customers:
            for load, change in ("U", -d[i]), ("V", p[i]):  # (4), with its sign corrected, and (5)
                self.equate([term for j in self.nodes for term in (((load, i, j), 1), ((load, j, i), -1))], change)
        for k in self.depots:
            self.equate([term for j in self.customers for term in ((("U", k, j), 1), (("z", j, k), -d[j]))], 0)  # (7)
            self.equate([term for j in self.customers for term in ((("V", j, k), 1), (("z", j, k), -p[j]))], 0)  # (9)


class NodeFormulation(Formulation):
    """U is the delivery load just before a customer, and V the pickup load just after."""

    def _loads(self) -> None:
        q, d, p = self.capacity, self.d, self.p
        for i in self.customers:
            u, v = ("U", i), ("V", i)
            self.add(u, most=q)
            self.add(v, most=q)
            self.require([(u, 1), (v, 1)], most=q + d[i])  # (12)
            self.require([(u, 1), *((("x", i, j), -d[j]) for j in self.customers)], least=d[i])  # (13)
            self.require([(v, 1), *((("x", j, i), -p[j]) for j in self.customers)], least=p[i])  # (14)
            self.require([(u, 1), *((("x", i, k), q - d[i]) for k in self.depots)], most=q)  # (15)
            self.require([(v, 1), *((("x", k, i), q - p[i]) for k in self.depots)], most=q)  # (16)
        for i, j in permutations(self.customers, 2):
            there, back = ("x", i, j), ("x", j, i)
            self.require([(("U", j), 1), (("U", i), -1), (there, q), (back, q - d[i] - d[j])], most=q - d[i])  # (10)
            # (11) is printed with V_i and V_j exchanged, which would make the pickup load fall.
            self.require([(("V", i), 1), (("V", j), -1), (there, q), (back, q - p[i] - p[j])], most=q - p[j])
