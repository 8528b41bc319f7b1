"""The problem's data."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral

import numpy as np

from .distance import Distance
from .errors import InputError, shown
from .numbers import check_size, number


def site_id(value: object, where: str) -> str:
    """Ids are text. A whole number is taken as its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip() or any("\ud800" <= c <= "\udfff" for c in value):
        raise InputError(f"{where}: an id must be some text, not {shown(value)}")
    return str(value)


def _validate(record: object, where: str, *names: str, optional: bool = False, signed: bool = False) -> None:
    for name in names:
        value = getattr(record, name)
        if value is not None or not optional:
            object.__setattr__(record, name, number(value, f"{where}, {name}", signed=signed))


@dataclass(frozen=True)
class Vehicle:
    """The one kind of vehicle, of which there are as many as needed. A capacity of None is no limit."""

    capacity: float | None = None
    fixed_cost: float = 0
    cost_per_distance: float = 1

    def __post_init__(self) -> None:
        _validate(self, "vehicle", "capacity", optional=True)
        _validate(self, "vehicle", "fixed_cost", "cost_per_distance")


@dataclass(frozen=True)
class Site:
    """Under the haversine metric, x is the longitude and y the latitude."""

    id: str
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", site_id(self.id, type(self).__name__.lower()))
        _validate(self, self._label, "x", "y", optional=True, signed=True)
        if (self.x is None) != (self.y is None):
            raise InputError(f"{self._label}: one of its two coordinates is missing")

    @property
    def _label(self) -> str:
        return f"{type(self).__name__.lower()} {shown(self.id)}"


@dataclass(frozen=True)
class Depot(Site):
    capacity: float | None = None
    fixed_cost: float = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        _validate(self, self._label, "capacity", optional=True)
        _validate(self, self._label, "fixed_cost")


@dataclass(frozen=True)
class Customer(Site):
    delivery: float = 0
    pickup: float = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        _validate(self, self._label, "delivery", "pickup")


@dataclass(frozen=True, eq=False)
class Instance:
    """Candidate depots, customers, the vehicle and the distances. Nodes are numbered depots first."""

    depots: Sequence[Depot] = field(repr=False)
    customers: Sequence[Customer] = field(repr=False)
    vehicle: Vehicle = Vehicle()
    distance: Distance = Distance()
    name: str = "unnamed"

    def __post_init__(self) -> None:
        check_size(len(self.customers), len(self.depots))
        object.__setattr__(self, "depots", tuple(self.depots))
        object.__setattr__(self, "customers", tuple(self.customers))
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

    @property
    def num_depots(self) -> int:
        return len(self.depots)

    @property
    def num_customers(self) -> int:
        return len(self.customers)

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        return (*self.depots, *self.customers)

    @cached_property
    def coordinates(self) -> np.ndarray | None:
        """An (x, y) for each node, or None if a site has none."""
        if any(site.x is None for site in self.sites):
            return None
        return np.array([(site.x, site.y) for site in self.sites], dtype=float)

    def distances(self, origins: slice = slice(None)) -> np.ndarray:
        """A new array of the distances from some nodes, by default all, to every node."""
        if self.distance.matrix is not None:
            return self.distance.matrix[origins].copy()
        assert self.coordinates is not None
        return self.distance.between(self.coordinates[origins], self.coordinates)


def flat_coordinates(instance: Instance) -> np.ndarray | None:
    """Coordinates on a plane with the same unit along both axes."""
    points = instance.coordinates
    if points is None or instance.distance.metric != "haversine":
        return points
    longitude = (points[:, 0] - points[0, 0] + 180) % 360 - 180
    return np.column_stack([longitude * np.cos(np.radians(points[:, 1].mean())), points[:, 1]])


def node_numbers(instance: Instance) -> tuple[dict[str, int], dict[str, int]]:
    """The node number of each depot id and of each customer id."""
    depots = {depot.id: node for node, depot in enumerate(instance.depots)}
    return depots, {customer.id: node for node, customer in enumerate(instance.customers, len(depots))}
