"""What an instance is made of: vehicles, depots and customers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral
from typing import Any

import numpy as np

from .errors import InputError, shown
from .numbers import number, whole

Window = tuple[float, float | None]


def site_id(value: object, where: str) -> str:
    """Ids are text. A whole number is taken as its digits."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip() or any("\ud800" <= c <= "\udfff" for c in value):
        raise InputError(f"{where}: an id must be some text, not {shown(value)}")
    return str(value)


def listed(values: Any, where: str, kind: type = object) -> tuple[Any, ...]:
    """Returns the members of any collection, which must all be of one `kind`."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise InputError(f"{where} must be a list, not {shown(values)}")
    members = tuple(values)
    for place, member in enumerate(members, 1):
        if not isinstance(member, kind):
            raise InputError(f"{where}, entry {place}: expected a {kind.__name__}, not {shown(member)}")
    return members


def is_mapping_or_nothing(values: Any) -> bool:
    """None and an empty list both stand for a mapping without entries."""
    return isinstance(values, Mapping | None) or (isinstance(values, list | tuple) and not values)


def refuse_clock_types(values: Any, where: str) -> None:
    """NumPy counts its time spans among the integers, whatever their unit."""
    if getattr(getattr(values, "dtype", None), "kind", None) in ("m", "M"):
        raise InputError(f"{where}: expected plain numbers in one unit, such as minutes, not {values.dtype}")


def _validate(record: object, where: str, *names: str, optional: bool = False, signed: bool = False) -> None:
    for name in names:
        value = getattr(record, name)
        refuse_clock_types(value, f"{where}, {name}")
        if value is not None or not optional:
            object.__setattr__(record, name, number(value, f"{where}, {name}", signed=signed))


def _validate_window(site: "Depot | Customer") -> None:
    if site.window is None:
        return
    where = f"{site._label}, window"
    if isinstance(site.window, str | dict) or not hasattr(site.window, "__len__") or len(site.window) != 2:
        raise InputError(f"{where}: expected its opening and its closing time, not {shown(site.window)}")
    first, last = site.window
    for time in first, last:
        refuse_clock_types(time, where)
    opens, closes = (
        0 if first is None else number(first, where),
        None if last in (None, math.inf) else number(last, where),
    )
    if closes is not None and closes < opens:
        raise InputError(f"{where}: it closes at {closes}, before it opens at {opens}")
    object.__setattr__(site, "window", (opens, closes) if opens or closes is not None else None)


@dataclass(frozen=True)
class Vehicle:
    """A type of vehicle. None is no limit.

    `capacity` is in the demands' unit, and `fixed_cost` is paid for each route. `count` is how many there are in
    all, and `depots` the ids of those where they may start. The three limits hold for each route.
    """

    capacity: float | None = None
    fixed_cost: float = 0
    cost_per_distance: float = 1
    _: KW_ONLY
    id: str = "vehicle"
    count: int | None = None
    depots: Sequence[str] | None = None
    max_distance: float | None = None
    max_duration: float | None = None
    max_stops: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", site_id(self.id, "vehicle"))
        where = "vehicle" if self.id == "vehicle" else f"vehicle {shown(self.id)}"
        _validate(self, where, "capacity", "count", "max_distance", "max_duration", "max_stops", optional=True)
        _validate(self, where, "fixed_cost", "cost_per_distance")
        for name, least in ("count", 0), ("max_stops", 1):
            if getattr(self, name) is not None:
                whole(getattr(self, name), f"{where}, {name}", least)
        if self.depots is not None:
            if not isinstance(self.depots, list | tuple):
                raise InputError(f"{where}, depots: expected a list of ids, not {shown(self.depots)}")
            object.__setattr__(self, "depots", tuple(site_id(name, f"{where}, depots") for name in self.depots))

    def may_start_at(self, depot: str) -> bool:
        """Whether there is such a vehicle, and it may use the depot with this id."""
        return self.count != 0 and (self.depots is None or depot in self.depots)


@dataclass(frozen=True)
class Site:
    """Under the haversine metric, x is the longitude and y the latitude."""

    id: str
    x: float | None = None
    y: float | None = None
    name: str | None = field(default=None, kw_only=True, compare=False)  # for people to read

    def __post_init__(self) -> None:
        object.__setattr__(self, "id", site_id(self.id, type(self).__name__.lower()))
        if self.name is not None:
            object.__setattr__(self, "name", str(self.name))
        _validate(self, self._label, "x", "y", optional=True, signed=True)
        if (self.x is None) != (self.y is None):
            raise InputError(f"{self._label}: one of its two coordinates is missing")

    @property
    def _label(self) -> str:
        return f"{type(self).__name__.lower()} {shown(self.id)}"


@dataclass(frozen=True)
class Depot(Site):
    """A candidate. `capacity` bounds its total delivery and its total pickup, each, and None is no limit.

    `fixed_cost` is paid if it is open. Routes leave and return within its `window`.
    """

    capacity: float | None = None
    fixed_cost: float = 0
    window: Window | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        _validate(self, self._label, "capacity", optional=True)
        _validate(self, self._label, "fixed_cost")
        _validate_window(self)


@dataclass(frozen=True)
class Customer(Site):
    """One visit brings its `delivery` and takes its `pickup`. Service starts within its `window`."""

    delivery: float = 0
    pickup: float = 0
    service_time: float = field(default=0, kw_only=True)
    window: Window | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        _validate(self, self._label, "delivery", "pickup", "service_time")
        _validate_window(self)


@dataclass(frozen=True)
class Units:
    """The words that reports put after numbers. With `clock`, times are minutes after midnight."""

    distance: str = ""
    load: str = ""
    currency: str = ""
    time: str = ""
    clock: bool = False
