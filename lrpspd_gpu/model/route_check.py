"""The checker's walk along one route."""

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from .distance import EARTH_RADIUS_KM, ROUNDING_SLACK
from .errors import shown
from .instance import Instance
from .numbers import Exact, clock_time, exact, plain
from .parts import Customer, Vehicle
from .roads import roads_of

_NOISE = 1e-12  # of floating point, as a share of a sum of times or distances


class Visit(NamedTuple):
    """Service starts at `arrival + waiting`."""

    arrival: float
    waiting: float
    departure: float


@dataclass(frozen=True)
class RouteReport:
    """`loads` is the load on leaving the depot, then after each customer, and `legs` the distance of each arc.

    With travel times, `schedule` has a visit for the depot, each customer and the depot again. It leaves at the
    earliest time that makes `duration` shortest.
    """

    depot: str
    customers: tuple[str, ...]
    distance: float
    loads: tuple[float, ...]
    vehicle: str = "vehicle"
    legs: tuple[float, ...] = ()
    duration: float | None = None
    schedule: tuple[Visit, ...] = ()


class Breach(NamedTuple):
    excess: str  # the name of its kind in a `Report`
    amount: Exact | float
    text: str


class Drive:
    """A route, as far as it does not depend on its vehicle."""

    def __init__(self, instance: Instance, depot: int, stops: list[int]) -> None:
        self.instance, self.path = instance, [depot, *stops, depot]
        self.depot = instance.depots[depot]
        self.customers = [instance.customers[node - instance.num_depots] for node in stops]
        self.legs = [_distance(instance, a, b) for a, b in pairwise(self.path)]
        self.distance = math.fsum(self.legs)
        self.loads = _loads(self.customers)
        self.schedule: list[Visit] = []
        if instance.travel_time:
            self.times = [self._time(a, b, leg) for (a, b), leg in zip(pairwise(self.path), self.legs)]
            self.schedule = self._visits(self._best_departure())

    @property
    def duration(self) -> float:
        services = (customer.service_time for customer in self.customers)
        return math.fsum([*self.times, *services, *(visit.waiting for visit in self.schedule)])

    def cost(self, vehicle: Vehicle) -> float:
        return vehicle.fixed_cost + vehicle.cost_per_distance * self.distance

    def report(self, vehicle: Vehicle) -> RouteReport:
        names, loads = tuple(customer.id for customer in self.customers), tuple(map(plain, self.loads))
        timing = (self.duration, tuple(self.schedule)) if self.schedule else (None, ())
        return RouteReport(self.depot.id, names, self.distance, loads, vehicle.id, tuple(self.legs), *timing)

    def default_vehicle(self) -> Vehicle:
        """The cheapest type at the depot that can drive it, or else the largest there."""
        present = [kind for kind in self.instance.vehicles if kind.may_start_at(self.depot.id)]
        able = [kind for kind in present if not self.limit_breaches(kind)]
        if able:
            return min(able, key=self.cost)
        largest = max(present, key=lambda kind: math.inf if kind.capacity is None else kind.capacity, default=None)
        return largest or self.instance.vehicles[0]

    def limit_breaches(self, vehicle: Vehicle) -> list[Breach]:
        found = []
        if excess := above(peak := max(self.loads), vehicle.capacity):
            worst = self.loads.index(peak)
            where = f"after customer {shown(self.customers[worst - 1].id)}" if worst else "on leaving the depot"
            text = f"the load of {digits(peak)} {where} exceeds the vehicle's capacity of {vehicle.capacity}"
            found.append(Breach("load_excess", excess, text))
        if vehicle.max_duration is not None:
            elapsed = [visit.departure - self.schedule[0].departure for visit in self.schedule[1:]]
            found += self._over("duration", self.duration, vehicle.max_duration, elapsed, self.schedule[-1].arrival)
        if vehicle.max_distance is not None:
            found += self._over("distance", self.distance, vehicle.max_distance, list(accumulate(self.legs)))
        if vehicle.max_stops is not None and len(self.customers) > vehicle.max_stops:
            text = f"its {len(self.customers)} stops exceed the limit of {vehicle.max_stops}"
            text += f", from {self._name(vehicle.max_stops + 1)} on"
            found.append(Breach("stops_excess", len(self.customers) - vehicle.max_stops, text))
        return found

    def road_breaches(self) -> list[Breach]:
        """Forbidden arcs and missed windows."""
        found, closed = [], roads_of(self.instance).closed
        for place, arc in enumerate(pairwise(self.path)):
            if closed is not None and closed[arc]:
                text = f"the arc from {self._name(place)} to {self._name(place + 1)} is forbidden"
                found.append(Breach("forbidden_arcs", 1, text))
        for place, visit in enumerate(self.schedule):
            closes = self._window(place)[1]
            if visit.arrival > closes * (1 + _NOISE):
                late, when = visit.arrival - closes, clock_time if self.instance.units.clock else "{:.10g}".format
                text = f"it reaches {self._name(place)} at {when(visit.arrival)}, which is {late:.6g}"
                text += f"{' min' * self.instance.units.clock} after its window closes at {when(closes)}"
                found.append(Breach("time_excess", late, text))
        return found

    def _over(self, kind: str, total: float, limit: float, so_far: list[float], clock: float = 0) -> list[Breach]:
        if total <= limit + _NOISE * max(limit, clock):
            return []
        place = next((place for place, amount in enumerate(so_far, 1) if amount > limit), len(so_far))
        text = f"its {kind} of {total:.10g} exceeds the limit of {limit} by {total - limit:.6g}"
        return [Breach(f"{kind}_excess", total - limit, f"{text}, from {self._name(place)} on")]

    def _name(self, place: int) -> str:
        return self.instance.sites[self.path[place]]._label

    def _window(self, place: int) -> tuple[float, float]:
        opens, closes = self.instance.sites[self.path[place]].window or (0, None)
        return opens, math.inf if closes is None else closes

    def _time(self, origin: int, target: int, distance: float) -> float:
        rule = self.instance.travel_time
        assert rule is not None
        if rule.speed:
            return distance / rule.speed
        time = float(rule.matrix[origin, target])
        return time if time < math.inf else roads_of(self.instance).longest_time

    def _visits(self, departure: float) -> list[Visit]:
        """After a late stop the clock goes on from the end of its window, so that one delay is counted once."""
        visits = [Visit(departure, 0, departure)]
        services = [*(customer.service_time for customer in self.customers), 0]
        for place, (time, service) in enumerate(zip(self.times, services), 1):
            arrival, (opens, closes) = visits[-1].departure + time, self._window(place)
            waiting = max(opens - arrival, 0)
            visits.append(Visit(arrival, waiting, min(max(arrival, opens), closes) + service))
        return visits

    def _best_departure(self) -> float:
        """Leaving later saves waiting, for as long as no stop becomes late, or later."""
        earliest, waited, slack = self._window(0)[0], 0.0, math.inf
        for place, visit in enumerate(self._visits(earliest)):
            waited += visit.waiting
            slack = min(slack, waited + max(self._window(place)[1] - visit.arrival - visit.waiting, 0))
        return earliest + min(slack, waited)


def above(amount: Exact, capacity: float | None) -> Exact:
    return 0 if capacity is None else max(amount - exact(capacity), 0)


def digits(amount: Exact) -> str:
    """All the digits, because an overload can be smaller than a float shows."""
    return str(Decimal(amount.numerator) / amount.denominator)


def _loads(customers: list[Customer]) -> list[Exact]:
    loads: list[Exact] = [sum(exact(customer.delivery) for customer in customers)]
    for customer in customers:
        loads.append(loads[-1] - exact(customer.delivery) + exact(customer.pickup))
    return loads


def _distance(instance: Instance, origin: int, target: int) -> float:
    rule = instance.distance
    if rule.matrix is not None:
        length = float(rule.matrix[origin, target])
        return length if length < math.inf else roads_of(instance).longest_distance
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
