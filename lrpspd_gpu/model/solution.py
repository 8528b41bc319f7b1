"""A plan, in the user's own ids."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .encodings import Encoding, explain_fault, routes_of
from .errors import InputError, shown
from .instance import Instance, node_numbers


@dataclass(frozen=True)
class Route:
    depot: str
    customers: Sequence[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "customers", tuple(self.customers))


@dataclass(frozen=True)
class Solution:
    """Routes, and the depots that are paid for even if no route leaves them."""

    routes: Sequence[Route]
    forced_open: Sequence[str] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "forced_open", tuple(self.forced_open))

    @classmethod
    def from_row(cls, instance: Instance, row: Iterable[int]) -> "Solution":
        nodes = [int(node) for node in row]
        if fault := explain_fault(Encoding.ROUTES, nodes, instance.num_depots, instance.num_customers):
            raise InputError(f"the row is malformed: {fault}")
        routes = ([instance.sites[node].id for node in route] for route in routes_of(nodes, instance.num_depots))
        return cls([Route(depot, customers) for depot, *customers in routes])

    def to_row(self, instance: Instance, width: int = 0) -> np.ndarray:
        """The route row of this plan, padded with -1 to at least `width` entries."""
        depots, customers = node_numbers(instance)
        try:
            nodes = [
                node
                for route in self.routes
                if route.customers
                for node in (depots[route.depot], *(customers[name] for name in route.customers))
            ]
        except KeyError as error:
            raise InputError(f"the plan names {shown(error.args[0])}, which the instance lacks") from None
        return np.array(nodes + [-1] * (width - len(nodes)), dtype=np.int32)
