"""The routes of a route row, in the node numbers that the models' columns use."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model.encodings import VEHICLE_STEP, routes_of


class Tour(NamedTuple):
    depot: int
    vehicle: int  # the number of its type
    customers: list[int]

    @property
    def arcs(self) -> list[tuple[int, int]]:
        return list(pairwise([self.depot, *self.customers, self.depot]))


def tours_of(row: np.ndarray, depots: int) -> list[Tour]:
    """Splits a row into its routes. One that names no vehicle gets the first type."""
    tours = []
    for head, *customers in routes_of(row, depots):
        named_vehicle, depot = divmod(head, VEHICLE_STEP)
        tours.append(Tour(depot, max(named_vehicle - 1, 0), customers))
    return tours
