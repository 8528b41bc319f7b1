"""Refuses an instance that is impossible on its face. Every test here is one that each feasible plan passes."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from .errors import InfeasibleError, shown
from .instance import Instance
from .numbers import clock_time, exact
from .roads import finite_distances, finite_times, roads_of
from .route_check import above, digits
from .rules import further_rules

_MOST_REASONS = 10
_LENIENCY = 1 + 1e-9


def require_solvable(instance: Instance) -> None:
    reasons = [*_capacity_faults(instance), *_count_faults(instance)]
    reasons = reasons or list(_reach_faults(instance))
    if reasons:
        more = f"; and {len(reasons) - _MOST_REASONS} more" if len(reasons) > _MOST_REASONS else ""
        raise InfeasibleError(
            f"{shown(instance.name)} has no feasible plan: {'; '.join(reasons[:_MOST_REASONS])}{more}"
        )


def _largest(capacities: list[float | None]) -> float | None:
    return None if None in capacities else max(filter(None, capacities), default=0)


def _capacity_faults(instance: Instance) -> Iterator[str]:
    fleet = [kind for kind in instance.vehicles if kind.count != 0]
    rooms = [depot.capacity for depot in instance.depots]
    limits = {
        "the largest vehicle" if len(fleet) > 1 else "the vehicle": _largest([kind.capacity for kind in fleet]),
        "the largest depot": _largest(rooms),
    }
    totals = {}
    if None not in rooms:
        allowed = sorted(exact(room or 0) for room in rooms)[::-1][: instance.max_depots]
        totals["the depots" if len(allowed) == len(rooms) else f"the {len(allowed)} largest depots"] = sum(allowed)
    if all(kind.count is not None and kind.capacity is not None for kind in fleet):
        totals["the vehicles of the fleet"] = sum((kind.count or 0) * exact(kind.capacity or 0) for kind in fleet)
    for kind in "delivery", "pickup":
        amounts = [exact(getattr(customer, kind)) for customer in instance.customers]
        for holders, total in totals.items():
            if (short := sum(amounts) - total) > 0:
                yield (
                    f"{holders} fall short by {digits(short)}: the total {kind} is {digits(sum(amounts))} "
                    f"and their total capacity is {digits(total)}"
                )
        yield from (
            f"customer {shown(customer.id)} has a {kind} of {digits(amount)}, above {holder}'s capacity of {limit}"
            for holder, limit in limits.items()
            for customer, amount in zip(instance.customers, amounts)
            if above(amount, limit)
        )


def _count_faults(instance: Instance) -> Iterator[str]:
    customers, kept = instance.num_customers, set(instance._kept_open)
    counts = [customers if kind.count is None else kind.count for kind in instance.vehicles]
    stops = sum(count * (kind.max_stops or customers) for count, kind in zip(counts, instance.vehicles))
    if stops < customers:
        yield f"the fleet can make {stops} stops in all, but there are {customers} customers"
    usable = {d.id for d in instance.depots if any(kind.may_start_at(d.id) for kind in instance.vehicles)}
    most = len(kept) + min(len(usable - kept), customers, sum(counts))
    if (instance.min_depots or 0) > most:
        yield f"at least {instance.min_depots} depots must be open, but the depots, vehicles and customers allow {most}"
    if len(kept) > (instance.max_depots or len(kept)):
        yield f"{len(kept)} depots are forced open, but at most {instance.max_depots} may be open"


def _reach_faults(instance: Instance) -> Iterator[str]:
    if not further_rules(instance) or Reach(instance, direct=True).served.any(axis=0).all():
        return
    reach = Reach(instance, direct=False)
    for index in np.flatnonzero(~reach.served.any(axis=0)).tolist():
        yield f"customer {shown(instance.customers[index].id)} {reach.obstacle(index)}"


class Reach:
    """Which depot can serve which customer: by a `direct` trip, or at best by the shortest ways there and back."""

    def __init__(self, instance: Instance, direct: bool) -> None:
        self.instance, m = instance, instance.num_depots
        self.trip = np.add(*self._ways(finite_distances, direct))
        self.arrival = self.back = self.duration = np.zeros_like(self.trip)
        opens, self.closes = np.array([site.window or (0, None) for site in instance.sites], float).T
        self.closes[np.isnan(self.closes)] = np.inf
        if instance.travel_time:
            (out, home), service = self._ways(finite_times, direct), [c.service_time for c in instance.customers]
            self.arrival = opens[:m, None] + out
            self.back = np.maximum(self.arrival, opens[m:]) + service + home
            self.duration = out + service + home
        self.in_time = self.arrival <= self.closes[m:] * _LENIENCY
        self.back_in_time = self.in_time & (self.back <= self.closes[:m, None] * _LENIENCY)
        demands = np.array([max(customer.delivery, customer.pickup) for customer in instance.customers], float)
        self.near, self.brief, self.served = np.zeros((3, *self.trip.shape), bool)
        for kind in instance.vehicles:
            at = np.array([kind.may_start_at(depot.id) for depot in instance.depots])
            near = (self.trip[at] <= _limit(kind.max_distance)) & (self.trip[at] < np.inf)
            brief = near & (self.duration[at] <= _limit(kind.max_duration))
            self.near[at] |= near
            self.brief[at] |= brief
            self.served[at] |= brief & self.back_in_time[at] & (demands <= _limit(kind.capacity))

    def obstacle(self, index: int) -> str:
        when = clock_time if self.instance.units.clock else "{:.6g}".format
        if self.trip[:, index].min() == np.inf:
            return "has no open road from a depot and back"
        if not self.in_time[:, index].any():
            closes = when(self.closes[self.instance.num_depots + index])
            return (
                f"is reached at {when(self.arrival[:, index].min())} at the earliest, but its window closes at {closes}"
            )
        if not self.back_in_time[:, index].any():
            return f"keeps a vehicle until {when(self.back[:, index].min())} at the earliest, after its depot closes"
        if not self.near[:, index].any():
            return f"is farther than a route's longest distance allows: it needs {self.trip[:, index].min():.6g}"
        if not self.brief[:, index].any():
            return f"takes {self.duration[:, index].min():.6g} or more, longer than a route's longest duration allows"
        return "is within the reach of no vehicle that is large enough for it"

    def _ways(self, table: Callable[[Instance, slice], np.ndarray], direct: bool) -> tuple[np.ndarray, np.ndarray]:
        """From each depot to each customer, and back."""
        instance, m, closed = self.instance, self.instance.num_depots, roads_of(self.instance).closed
        matrices = instance.distance.matrix, instance.travel_time and instance.travel_time.matrix
        if all(matrix is None for matrix in matrices) and (direct or instance.distance.rounding == "none"):
            return (table(instance, slice(0, m))[:, m:],) * 2
        arcs = table(instance, slice(None))
        if closed is not None:
            arcs[closed] = np.inf
        if direct:
            return arcs[:m, m:], arcs[m:, :m].T
        return _shortest(arcs[:m, m:], arcs[m:, m:]), _shortest(arcs[m:, :m].T, arcs[m:, m:].T)


def _limit(limit: float | None) -> float:
    return math.inf if limit is None else limit * _LENIENCY


def _shortest(first_arcs: np.ndarray, between: np.ndarray) -> np.ndarray:
    """Dijkstra's search over the customers, from all depots at once."""
    found, settled, each = first_arcs.copy(), np.zeros(first_arcs.shape, bool), np.arange(len(first_arcs))
    for _ in range(len(between)):
        nearest = np.where(settled, np.inf, found).argmin(axis=1)
        settled[each, nearest] = True
        np.minimum(found, found[each, nearest, None] + between[nearest], out=found)
    return found
