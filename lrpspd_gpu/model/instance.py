"""The problem's data."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .distance import Distance, TravelTime
from .errors import InputError, shown
from .numbers import MAX_VEHICLE_TYPES, check_size, whole
from .parts import Customer, Depot, Units, Vehicle, listed


@dataclass(frozen=True, eq=False)
class Instance:
    """Candidate depots, customers, vehicles and the ways between them. Nodes are numbered depots first.

    `vehicle` is one `Vehicle`, or several for a mixed fleet. `min_depots` and `max_depots` bound how many are open.
    `notes` says how its tables were understood, a line each.
    """

    depots: Sequence[Depot] = field(repr=False)
    customers: Sequence[Customer] = field(repr=False)
    vehicle: Any = Vehicle()
    distance: Distance = Distance()
    name: str = "unnamed"
    _: KW_ONLY
    travel_time: TravelTime | None = None
    min_depots: int | None = None
    max_depots: int | None = None
    units: Units = field(default=Units(), repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    _kept_open: tuple[str, ...] = field(default=(), repr=False)  # depots that count as open in every plan

    def __post_init__(self) -> None:
        self._validate_types()
        check_size(len(self.customers), len(self.depots))
        for sites in self.depots, self.customers:
            seen: dict[str, int] = {}
            for place, site in enumerate(sites, 1):
                if seen.setdefault(site.id, place) != place:
                    raise InputError(f"{site._label}: the id is repeated (entries {seen[site.id]} and {place})")
        matrix = self.distance.matrix
        if matrix is not None and len(matrix) != len(self.sites):
            raise InputError(f"the distance matrix has {len(matrix)} rows, but there are {len(self.sites)} sites")
        for site in self.sites:
            if site.x is None or site.y is None:
                if matrix is None:
                    raise InputError(f"{site._label}: it has no coordinates, and there is no distance matrix")
            elif self.distance.metric == "haversine" and (abs(site.y) > 90 or abs(site.x) > 360):
                raise InputError(f"{site._label}: latitude {site.y}, longitude {site.x} is not on the globe")
        self._validate_fleet()
        self._validate_times()
        for name in "min_depots", "max_depots":
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole(getattr(self, name), name, int(name == "max_depots")))
        if (self.min_depots or 0) > (self.max_depots or math.inf):
            raise InputError(f"min_depots is {self.min_depots}, which is above max_depots of {self.max_depots}")

    def _validate_types(self) -> None:
        object.__setattr__(self, "depots", listed(self.depots, "depots", Depot))
        object.__setattr__(self, "customers", listed(self.customers, "customers", Customer))
        object.__setattr__(self, "name", "unnamed" if self.name is None else str(self.name))
        if isinstance(self.distance, str):
            object.__setattr__(self, "distance", Distance(self.distance))
        if not isinstance(self.distance, Distance):
            raise InputError(f"distance must be a Distance, such as Distance(matrix=...), not {shown(self.distance)}")
        if not isinstance(self.travel_time, TravelTime | None):
            example = "TravelTime(speed=...)"
            raise InputError(f"travel_time must be a TravelTime, such as {example}, not {shown(self.travel_time)}")
        if not isinstance(self.units, Units):
            raise InputError(f"units must be those of another instance, not {shown(self.units)}")

    def _validate_fleet(self) -> None:
        fleet = tuple(self.vehicle) if isinstance(self.vehicle, list | tuple) else (self.vehicle,)
        if not 0 < len(fleet) <= MAX_VEHICLE_TYPES or not all(isinstance(kind, Vehicle) for kind in fleet):
            raise InputError(f"vehicle: the fleet must be from 1 to {MAX_VEHICLE_TYPES:,} types of Vehicle")
        object.__setattr__(self, "vehicle", fleet if len(fleet) > 1 else fleet[0])
        known, ids = {depot.id for depot in self.depots}, Counter(kind.id for kind in fleet)
        for kind in fleet:
            if ids[kind.id] > 1:
                raise InputError(f"vehicle {shown(kind.id)}: the id is repeated")
            for name in set(kind.depots or ()) - known:
                raise InputError(f"vehicle {shown(kind.id)}: there is no depot {shown(name)}")

    def _validate_times(self) -> None:
        if self.travel_time is None:
            if self.has_windows or any(kind.max_duration is not None for kind in self.vehicles):
                raise InputError(
                    f"{'time windows need' if self.has_windows else 'a longest duration needs'} travel times: "
                    "give --speed or --durations (in JSON and Python, travel_time)"
                )
        elif (matrix := self.travel_time.matrix) is not None and len(matrix) != len(self.sites):
            raise InputError(f"the travel time matrix has {len(matrix)} rows, but there are {len(self.sites)} sites")

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """The types of vehicle, be there one or several."""
        return self.vehicle if isinstance(self.vehicle, tuple) else (self.vehicle,)

    @cached_property
    def has_windows(self) -> bool:
        """Whether any depot or customer has a time window."""
        return any(site.window for site in self.sites)

    @property
    def num_depots(self) -> int:
        """The number of candidates, m. They are the nodes 0 to m - 1."""
        return len(self.depots)

    @property
    def num_customers(self) -> int:
        """Their number, n. They are the nodes m to m + n - 1."""
        return len(self.customers)

    @cached_property
    def sites(self) -> tuple[Depot | Customer, ...]:
        """By node number."""
        return (*self.depots, *self.customers)

    @cached_property
    def coordinates(self) -> np.ndarray | None:
        """An (x, y) for each node, or None if a site has none."""
        if any(site.x is None for site in self.sites):
            return None
        return np.array([(site.x, site.y) for site in self.sites], dtype=float)

    def distances(self, origins: slice = slice(None)) -> np.ndarray:
        """A new array of the distances from some nodes, by default all, to every node. Infinity forbids an arc."""
        if self.distance.matrix is not None:
            return self.distance.matrix[origins].copy()
        assert self.coordinates is not None
        return self.distance.between(self.coordinates[origins], self.coordinates)


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be an Instance, such as `read` returns, not {shown(instance)}")


def flat_coordinates(instance: Instance) -> np.ndarray | None:
    """Coordinates on a plane with the same unit along both axes."""
    points = instance.coordinates
    if points is None or instance.distance.metric != "haversine":
        return points
    longitude = (points[:, 0] - points[0, 0] + 180) % 360 - 180
    return np.column_stack([longitude * np.cos(np.radians(points[:, 1].mean())), points[:, 1]])


def node_numbers(instance: Instance) -> tuple[dict[str, int], dict[str, int]]:
    """The node number of each depot id and of each customer id."""
    require_instance(instance)
    depots = {depot.id: node for node, depot in enumerate(instance.depots)}
    return depots, {customer.id: node for node, customer in enumerate(instance.customers, len(depots))}


def largest_capacity(instance: Instance) -> float | None:
    """Returns the most that one vehicle carries. None is no limit."""
    return max((kind.capacity for kind in instance.vehicles), key=lambda room: math.inf if room is None else room)


def with_depot_counts(instance: Instance, least: int | None, most: int | None) -> Instance:
    """A bound that is None stays as the instance has it."""
    require_instance(instance)
    given: dict[str, Any] = {key: n for key, n in (("min_depots", least), ("max_depots", most)) if n is not None}
    return replace(instance, **given) if given else instance
