"""An instance while it is being read, and the options that complete it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ..model.distance import Distance, TravelTime
from ..model.errors import InfeasibleError, InputError
from ..model.instance import Instance
from ..model.numbers import number
from ..model.parts import Customer, Depot, Units, Vehicle
from ..model.solvability import require_solvable
from .tables.reading import Reading, listed


@dataclass
class Draft:
    depots: list[Depot]
    customers: list[Customer]
    fleet: list[dict[str, Any]]  # what is known of each type. A capacity of infinity is no limit
    distance: Distance
    name: str
    travel_time: TravelTime | None = None
    min_depots: int | None = None
    max_depots: int | None = None
    units: Units = Units()
    from_tables: bool = False
    has_vehicle_table: bool = False
    limits_from: str = ""  # the place that gives the fleet's limits
    speed: float | None = None  # in km/h, from the table of vehicles
    roads: Any = None  # the source of the distances, which may have durations too

    @classmethod
    def of(cls, instance: Instance, has_capacity: bool = True) -> "Draft":
        fleet = [known_of(kind) for kind in instance.vehicles]
        if not has_capacity:
            del fleet[0]["capacity"]
        rest = instance.distance, instance.name, instance.travel_time, instance.min_depots, instance.max_depots
        return cls(list(instance.depots), list(instance.customers), fleet, *rest, instance.units)

    @property
    def uses_time(self) -> bool:
        return (
            any(site.window for site in self.depots)
            or any(c.window or c.service_time for c in self.customers)
            or any("max_duration" in kind for kind in self.fleet)
        )

    def set_vehicles(self, values: dict[str, Any], limits: dict[str, Any]) -> list[str]:
        """The values replace a file's, but only fill the gaps of a table. Of two limits the tighter holds.

        Returns the values that no type took.
        """
        values, limits = (
            {key: value for key, value in given.items() if value is not None} for given in (values, limits)
        )
        is_table = self.from_tables or self.has_vehicle_table
        idle = [key for key in values if is_table and all(key in kind for kind in self.fleet)]
        Vehicle(**{key: value for key, value in (values | limits).items() if value != math.inf})
        for kind in self.fleet:
            kind |= values | (kind if is_table else {})
            kind |= {key: min(value, kind.get(key, value)) for key, value in limits.items() if value != math.inf}
        return idle

    def warn_of_missing_costs(self, reading: Reading) -> None:
        """Where only some types have a cost, its default is a guess."""
        for key in "fixed_cost", "cost_per_distance":
            without = [kind.get("id") for kind in self.fleet if key not in kind]
            if 0 < len(without) < len(self.fleet):
                default = getattr(Vehicle, key)
                reading.warn(f"{self.limits_from}: {key} is empty for {listed(without)}; {default} is used")

    def set_service_time(self, time: float | None) -> None:
        if time is not None:
            self.customers = [
                replace(c, service_time=c.service_time or number(time, "the service time")) for c in self.customers
            ]

    def instance(self, notes: list[str]) -> Instance:
        fleet = [Vehicle(**{key: value for key, value in kind.items() if value != math.inf}) for kind in self.fleet]
        rest: dict[str, Any] = {
            "min_depots": self.min_depots,
            "max_depots": self.max_depots,
            "units": self.units,
            "notes": tuple(notes),
        }
        try:
            return Instance(
                self.depots, self.customers, fleet, self.distance, self.name, travel_time=self.travel_time, **rest
            )
        except InputError as error:
            if self.travel_time is None and self.uses_time:
                self._require_solvable_at_any_speed(fleet, error)
            raise

    def _require_solvable_at_any_speed(self, fleet: list[Vehicle], error: InputError) -> None:
        """So that the user does not find travel times only to learn that they cannot help."""
        try:
            require_solvable(
                Instance(self.depots, self.customers, fleet, self.distance, self.name, travel_time=TravelTime(1e100))
            )
        except InfeasibleError as cause:
            source = f" (the limits are from {self.limits_from})" * bool(self.limits_from)
            raise InfeasibleError(f"{cause}{source}\n{error}") from None


def known_of(kind: Vehicle) -> dict[str, Any]:
    return {"capacity": math.inf} | {key: value for key, value in vars(kind).items() if value is not None}
