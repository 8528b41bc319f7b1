"""The flow-based model of Karaoglan and Altiparmak and the node-based one of Nadizadeh and Hosseini Nasab.

Numbers in brackets are the equations of the respective paper.
"""

from itertools import permutations

from ...backends.fixed_point import FixedPoint
from ...model.errors import InputError
from .program import Program

_MOST_ROWS = 2_000_000
_NEGLIGIBLE_SHARE = 1e-4  # of a vehicle: a demand that solver tolerances could hide


class Formulation(Program):
    """What both models share: arcs x, open depots y and assignments z."""

    def __init__(self, fixed: FixedPoint) -> None:
        super().__init__()
        p = fixed.problem
        self.depots, self.customers, self.nodes = range(p.depots), range(p.depots, p.nodes), range(p.nodes)
        rows = len(self.customers) ** 2 * (p.depots + 5)
        if rows > _MOST_ROWS:
            raise InputError(f"the exact model would have {rows:,} rows, above its limit of {_MOST_ROWS:,}; use lns")
        unit = max(1, p.capacity / 1000)
        self.capacity, self.room = p.capacity / unit, (p.depot_capacity / unit).tolist()
        self.d, self.p = (p.delivery / unit).tolist(), (p.pickup / unit).tolist()
        for i, j in permutations(self.nodes, 2):
            heaviest = max(p.delivery[i] + p.delivery[j], p.pickup[i] + p.pickup[j], p.pickup[i] + p.delivery[j])
            if max(i, j) >= p.depots and heaviest <= p.capacity:
                self.add(("x", i, j), (int(p.arcs[i, j]) + p.vehicle_cost * (i < p.depots)) / fixed.cost_scale)
        self.arcs = [(int(i), int(j)) for _, i, j in self.columns]
        for k in self.depots:
            self.add(("y", k), p.opening[k] / fixed.cost_scale)
            for i in self.customers:
                self.add(("z", i, k))
        self._routes()
        self._depots()
        self._order_customers_without_demand()
        fewest = -(-max(p.delivery.sum(), p.pickup.sum()) // max(p.capacity, 1))
        self.require([(("x", k, i), 1) for k in self.depots for i in self.customers], least=max(1, int(fewest)))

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
            for amounts in self.d, self.p:
                self.require([*((("z", i, k), amounts[i]) for i in self.customers), (("y", k), -self.room[k])], most=0)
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

    def __init__(self, fixed: FixedPoint) -> None:
        super().__init__(fixed)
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

    def __init__(self, fixed: FixedPoint) -> None:
        super().__init__(fixed)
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


FORMULATIONS: dict[str, type[Formulation]] = {"flow": FlowFormulation, "node": NodeFormulation}
