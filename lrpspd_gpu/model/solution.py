"""A plan, in the user's own ids."""

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .encodings import VEHICLE_STEP, Encoding, explain_fault, routes_of
from .errors import InputError, shown
from .instance import Instance, node_numbers, require_instance
from .parts import listed, site_id
from .route_check import Drive


@dataclass(frozen=True)
class Route:
    """The ids of its depot, its customers in order, and its type of vehicle, unless only one may start there."""

    depot: str
    customers: Sequence[str]
    vehicle: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "depot", _id(self.depot, "a route's depot"))
        object.__setattr__(self, "customers", _ids(self.customers, "a route's customers"))
        if self.vehicle is not None:
            object.__setattr__(self, "vehicle", _id(self.vehicle, "a route's vehicle"))


@dataclass(frozen=True)
class Solution:
    """Routes, and the depots that are paid for even if no route leaves them."""

    routes: Sequence[Route]
    forced_open: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", listed(self.routes, "routes", Route))
        object.__setattr__(self, "forced_open", _ids(self.forced_open, "forced_open"))

    @classmethod
    def from_row(cls, instance: Instance, row: Iterable[int]) -> "Solution":
        """The plan of a route row, of the shape (width,). In a mixed fleet every route gets its vehicle."""
        require_instance(instance)
        fleet = instance.vehicles
        try:
            entries = [int(node) for node in (row.tolist() if hasattr(row, "tolist") else row)]
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"row must be one row of node numbers, not {shown(row)}") from None
        sizes = instance.num_depots, instance.num_customers, len(fleet) * (len(fleet) > 1)
        if fault := explain_fault(Encoding.ROUTES, entries, *sizes):
            raise InputError(f"the row is malformed: {fault}")
        routes = []
        for head, *stops in routes_of(entries, instance.num_depots):
            (kind, depot), vehicle = divmod(head, VEHICLE_STEP), None
            if len(fleet) > 1:
                vehicle = (fleet[kind - 1] if kind else Drive(instance, depot, stops).default_vehicle()).id
            routes.append(Route(instance.sites[depot].id, [instance.sites[node].id for node in stops], vehicle))
        return cls(routes)

    def to_row(self, instance: Instance, width: int = 0) -> np.ndarray:
        """The route row of this plan, padded with -1 to at least `width` entries."""
        (depots, customers), mixed = node_numbers(instance), len(instance.vehicles) > 1
        steps = {None: 0} | {kind.id: k * VEHICLE_STEP * mixed for k, kind in enumerate(instance.vehicles, 1)}
        try:
            nodes = [
                node
                for route in self.routes
                if route.customers
                for node in (depots[route.depot] + steps[route.vehicle], *(customers[name] for name in route.customers))
            ]
        except KeyError as error:
            raise InputError(f"the plan names {shown(error.args[0])}, which the instance lacks") from None
        return np.array(nodes + [-1] * (width - len(nodes)), dtype=np.int32)


def _id(name: Any, where: str) -> str:
    """Any text passes, so that the checker can list it as unknown."""
    return name if isinstance(name, str) else site_id(name, where)


def _ids(names: Any, where: str) -> tuple[str, ...]:
    """Text such as "pq", "AB" or "12" is short for ids of one character each. "C12" is an id that lacks its list."""
    if isinstance(names, str):
        if len(names) <= 1 or re.fullmatch("[a-z]+", names):
            return tuple(names)
        if re.fullmatch("[A-Z]+|[0-9]+", names):  # These are also common as one id.
            warnings.warn(f"{where}: {shown(names)} is read as {len(names)} ids; write a list", stacklevel=4)
            return tuple(names)
    return tuple(_id(name, where) for name in listed(names, where))


def solution_of(plan: Any) -> Solution:
    """A solution, or the one in a result."""
    found = getattr(plan, "solution", plan)
    if not isinstance(found, Solution):
        raise InputError(f"expected a Solution or a Result, not {shown(plan)}")
    return found
