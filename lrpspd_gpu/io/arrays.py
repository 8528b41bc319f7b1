"""Instances from arrays and data frames."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..model.distance import Distance
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.numbers import check_size
from ..model.parts import Customer, Depot, Vehicle
from .tables.sheets import Sheet, TableOptions
from .tables.sites import Tables, read_tables


def from_arrays(
    *,
    delivery: Any,
    pickup: Any = 0,
    depot_costs: Any,
    depot_capacities: Any = None,
    customer_points: Any = None,
    depot_points: Any = None,
    vehicle: Vehicle,
    metric: str = "euclidean",
    distances: Any = None,
    name: str = "unnamed",
) -> Instance:
    """Sites get the ids D1... and C1.... Points are (x, y), or (longitude, latitude) for "haversine".

    `distances` is a matrix with the depots first. A single pickup or capacity stands for all.
    """
    n, m = np.size(delivery), np.size(depot_costs)
    check_size(n, m)

    def each(values: Any, label: str, *shape: int) -> list[Any]:
        if np.ndim(values) and np.shape(values) != shape:
            raise InputError(f"{label} must have the shape {shape}, not {np.shape(values)}")
        return list(np.broadcast_to(values, shape))

    depots = zip(
        each(depot_points, "depot_points", m, 2),
        each(depot_capacities, "depot_capacities", m),
        each(depot_costs, "depot_costs", m),
    )
    customers = zip(
        each(customer_points, "customer_points", n, 2), each(delivery, "delivery", n), each(pickup, "pickup", n)
    )
    return Instance(
        [Depot(f"D{k}", x, y, capacity, cost) for k, ((x, y), capacity, cost) in enumerate(depots, 1)],
        [Customer(f"C{i}", x, y, brought, taken) for i, ((x, y), brought, taken) in enumerate(customers, 1)],
        vehicle,
        Distance(metric, distances),
        name,
    )


def from_frames(
    customers: Any, depots: Any, *, vehicle: Vehicle, distances: Any = None, name: str = "unnamed"
) -> Instance:
    """From pandas or Polars data frames, or dicts of columns, with the headers that CSV tables have.

    `distances` is a pandas frame with ids for its index and columns, a frame of from, to and distance,
    or an array with the depots first.
    """
    matrix = distances
    if hasattr(distances, "columns") or isinstance(distances, dict):
        matrix = _sheet("distances", distances, square=True)
    elif distances is not None:
        matrix = Distance(matrix=distances).matrix
    tables = Tables(name, _sheet("customers", customers), _sheet("depots", depots), matrix)
    return replace(read_tables(tables, TableOptions(".")), vehicle=vehicle)


def _sheet(label: str, frame: Any, square: bool = False) -> Sheet:
    headers = list(getattr(frame, "columns", frame))
    columns = [list(np.asarray(frame[header])) for header in headers]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{label}: the columns differ in length")
    index = getattr(frame, "index", None)
    if index is not None and (index.name or index.dtype.kind == "O" or (square and set(index) == set(headers))):
        headers, columns = [index.name or ("" if square else "node"), *headers], [list(index), *columns]
    cells = [["" if cell is None or str(cell) in ("nan", "<NA>") else cell for cell in row] for row in zip(*columns)]
    return Sheet(label, list(enumerate([headers, *cells])))
