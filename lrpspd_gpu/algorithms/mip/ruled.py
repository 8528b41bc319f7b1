"""The flow-based model with windows, route limits, a fleet and a number of depots. None of this is in its paper."""

import math
from collections.abc import Iterator

import numpy as np

from ...model.instance import largest_capacity
from ...model.roads import finite_distances, finite_times
from ...solving.highs.program import Key
from ...solving.highs.shares import smaller_capacities
from .formulations import FlowFormulation, Formulation, NodeFormulation, arc_costs

_SPAN = 1000  # what the latest time, and the longest distance, are scaled to


class RuledFormulation(FlowFormulation):
    """t is x for one type of vehicle, T the start of service, and S the departure of a customer's route.

    Without further rules it is the paper's model.
    """

    def _loads(self) -> None:
        super()._loads()
        self.instance = instance = self.costs.instance
        self.fleet = fleet = dict(enumerate(instance.vehicles))
        if len(fleet) > 1:
            self._types()
        self._counts()
        if any(kind.max_distance is not None for kind in fleet.values()):
            self._limit("distance", finite_distances(instance), [kind.max_distance for kind in fleet.values()])
        if any(kind.max_stops is not None for kind in fleet.values()):
            stops = np.tile(np.arange(len(self.nodes)) >= len(self.depots), (len(self.nodes), 1))
            self._limit("stops", stops.astype(float), [kind.max_stops for kind in fleet.values()])
        if instance.has_windows or any(kind.max_duration is not None for kind in fleet.values()):
            self._clocks()

    def _leaving(self, depot: int, vehicle: int) -> Iterator[tuple[Key, float]]:
        return ((self.driven(depot, j, vehicle), 1) for j in self.customers)

    def _types(self) -> None:
        rooms = smaller_capacities(
            self.instance, largest_capacity(self.instance), [k.capacity for k in self.fleet.values()]
        )
        for v in self.fleet:
            costs = arc_costs(self.costs, v)
            for i, j in self.arcs:
                self.add(("t", i, j, v), costs[i, j])
            for i in self.customers:
                self.equate([term for j in self.nodes for term in ((("t", i, j, v), 1), (("t", j, i, v), -1))], 0)
        for i, j in self.arcs:
            self.equate([(("x", i, j), -1), *((("t", i, j, v), 1) for v in self.fleet)], 0)
            self.require(
                [(("U", i, j), 1), (("V", i, j), 1), *((("t", i, j, v), -rooms[v]) for v in self.fleet)], most=0
            )

    def _counts(self) -> None:
        instance = self.instance
        for v, kind in self.fleet.items():
            if kind.count is not None:
                self.require([term for k in self.depots for term in self._leaving(k, v)], most=kind.count)
            for k in self.depots:
                if not kind.may_start_at(instance.depots[k].id):
                    self.equate(self._leaving(k, v), 0)
        if instance.min_depots or instance.max_depots:
            counted = [k for k in self.depots if instance.depots[k].id not in instance._kept_open]
            bounds = np.array([instance.min_depots or 0, instance.max_depots or math.inf]) - len(instance._kept_open)
            self.require([(("y", k), 1) for k in counted], *bounds)
            for k in counted:
                self.require([(("y", k), 1), *((("x", k, j), -1) for j in self.customers)], most=0)

    def _limit(self, name: str, amounts: np.ndarray, limits: list[float | None]) -> None:
        """A flow of what a route has used up to the end of each arc."""
        most = np.array([math.inf if limit is None else limit for limit in limits], float)
        amounts = np.minimum(amounts, 2 * most[most < math.inf].max() + 1e-9)
        most = np.minimum(most, amounts.max(axis=1).sum())
        amounts, most = (values * (_SPAN / (most.max() or amounts.max() or 1)) for values in (amounts, most))
        for i, j in self.arcs:
            self.add((name, i, j), most=most.max())
            self.require([((name, i, j), 1), *((self.driven(i, j, v), -most[v]) for v in self.fleet)], most=0)
            if i in self.depots:
                self.equate([((name, i, j), 1), (("x", i, j), -amounts[i, j])], 0)
        for i in self.customers:
            terms = ([((name, i, j), 1), ((name, j, i), -1), (("x", i, j), -amounts[i, j])] for j in self.nodes)
            self.equate([term for three in terms for term in three], 0)

    def _clocks(self) -> None:
        instance, m = self.instance, len(self.depots)
        opens, closes = np.array([site.window or (0, None) for site in instance.sites], float).T
        limits = np.array([kind.max_duration for kind in self.fleet.values()], float)
        times = finite_times(instance) + np.array([0] * m + [c.service_time for c in instance.customers])[:, None]
        if np.isnan([*closes, *limits]).all():
            return
        times = np.minimum(times, 2 * np.nanmax([*closes, *limits]) + 1e-9)
        horizon = min(opens.max() + times.max(axis=1).sum(), np.nan_to_num(closes[:m], nan=math.inf).max())
        scale = _SPAN / (max(horizon, opens.max()) or 1)
        times, opens, closes = times * scale, opens * scale, np.fmin(closes, horizon) * scale
        for i in self.customers:
            self.add(("T", i), most=closes[i])
            self.require([(("T", i), 1)], least=opens[i])
            self.require([(("T", i), 1), *((("x", k, i), -opens[k] - times[k, i]) for k in self.depots)], least=0)
            back = ((("x", i, k), closes[i] + times[i, k] - closes[k]) for k in self.depots)
            self.require([(("T", i), 1), *back], most=closes[i])
        for i, j in self.arcs:
            if min(i, j) >= m and (big := closes[i] + times[i, j] - opens[j]) > 0:
                self.require([(("T", j), 1), (("T", i), -1), (("x", i, j), -big)], least=times[i, j] - big)
        if not np.isnan(limits).all():
            self._durations(times, limits * scale)

    def _durations(self, times: np.ndarray, limits: np.ndarray) -> None:
        for i in self.customers:
            self.add(("S", i), most=_SPAN)
        for i, j in self.arcs:
            x = "x", i, j
            if i in self.depots:
                self.require([(("S", j), 1), (("T", j), -1), (x, _SPAN + times[i, j])], most=_SPAN)
            elif j in self.customers:
                self.require([(("S", j), 1), (("S", i), -1), (x, _SPAN)], most=_SPAN)
            else:
                limited = (v for v in self.fleet if limits[v] < _SPAN + times[i, j])
                ending = [(self.driven(i, j, v), _SPAN + times[i, j] - limits[v]) for v in limited]
                self.require([(("T", i), 1), (("S", i), -1), *ending], most=_SPAN)


FORMULATIONS: dict[str, type[Formulation]] = {"flow": RuledFormulation, "node": NodeFormulation}
