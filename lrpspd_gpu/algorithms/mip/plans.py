"""Translates between plans and the columns of a model."""

import math
from typing import Any

import numpy as np

from ...model.encodings import VEHICLE_STEP
from ...model.solution import Solution
from ...solving.highs.program import Key
from .columns import BINARY, assigned, drives, is_open
from .formulations import Formulation, arc_costs
from .tours import Tour, tours_of


def binary_columns(model: Formulation, row: np.ndarray) -> dict[int, bool]:
    """Returns the values of a plan's binary columns, by their numbers. HiGHS works out the loads."""
    chosen: set[Key] = set()
    for tour in _tours_with_vehicles(model, row):
        chosen.add(is_open(tour.depot))
        chosen.update(assigned(customer, tour.depot) for customer in tour.customers)
        for origin, target in tour.arcs:
            chosen.add(drives(origin, target))
            chosen.add(model.driven(origin, target, tour.vehicle))
    return {column: key in chosen for key, column in model.columns.items() if key[0] in BINARY}


def row_of(model: Formulation, values: Any) -> np.ndarray:
    """Follows the driven arcs from each depot, and returns the route row."""
    driven = [model.arcs[column] for column in np.flatnonzero(values[: len(model.arcs)] > 0.5)]
    successor = dict(driven)
    row = []
    for origin, node in driven:
        if origin in model.depots:
            row.append(_route_head(model, values, origin, node))
            while node in model.customers:
                row.append(node)
                node = successor[node]
    padding = [-1] * (2 * len(model.customers) - len(row))
    return np.array(row + padding, np.int32)


def serves_all(model: Formulation, row: np.ndarray) -> bool:
    """Within its tolerances HiGHS could leave a loop without a depot, whose customers are then not in the row."""
    is_customer = (row >= len(model.depots)) & (row < VEHICLE_STEP)
    return is_customer.sum() == len(model.customers)


def cost_of(model: Formulation, row: np.ndarray) -> float:
    """Prices a plan in the model's unrounded costs."""
    tours = _tours_with_vehicles(model, row)
    costs_by_vehicle = {tour.vehicle: arc_costs(model.costs, tour.vehicle) for tour in tours}
    travel = [costs_by_vehicle[tour.vehicle][arc] for tour in tours for arc in tour.arcs]
    opening = [model.costs.opening[depot] for depot in {tour.depot for tour in tours}]
    return math.fsum(travel + opening)


def _route_head(model: Formulation, values: Any, depot: int, first_customer: int) -> int:
    """Returns the entry with which a route starts in a row: its depot and, in a mixed fleet, its vehicle."""
    if not model.has_mixed_fleet:
        return depot
    fleet = range(len(model.instance.vehicles))
    shares = [values[model.columns[model.driven(depot, first_customer, vehicle)]] for vehicle in fleet]
    return depot + (int(np.argmax(shares)) + 1) * VEHICLE_STEP


def _tours_with_vehicles(model: Formulation, row: np.ndarray) -> list[Tour]:
    """Goes by way of a solution, which gives a route that names no vehicle the default one."""
    named_row = Solution.from_row(model.instance, row).to_row(model.instance)
    return tours_of(named_row, len(model.depots))
