"""Instances from arrays and data frames."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..model.distance import Distance, TravelTime
from ..model.errors import InputError, shown
from ..model.instance import Instance
from ..model.narrow_floats import as_printed
from ..model.numbers import check_size
from ..model.parts import Customer, Depot, Vehicle, is_mapping_or_nothing, listed, refuse_clock_types
from .draft import known_of
from .tables.network import Finder, add_durations, draft_from_tables, units_of
from .tables.reading import Reading
from .tables.sheets import Sheet
from .tables.sources import Source


def from_arrays(
    *,
    delivery: Any,
    pickup: Any = 0,
    depot_costs: Any,
    depot_capacities: Any = None,
    customer_points: Any = None,
    depot_points: Any = None,
    vehicle: Vehicle | Sequence[Vehicle],
    metric: str = "euclidean",
    distances: Any = None,
    name: str = "unnamed",
    service_times: Any = 0,
    windows: Any = None,
    depot_windows: Any = None,
    speed: float | None = None,
    durations: Any = None,
) -> Instance:
    """Sites get the ids D1... and C1.... Points are (x, y), or (longitude, latitude) for "haversine".

    For n customers and m depots, points and windows have the shape (n, 2) or (m, 2), and the matrices `distances`
    and `durations` (m + n, m + n), with the depots first. Infinity in a matrix forbids that arc. `speed` is the
    distance for each unit of time. A single pickup, capacity or service time stands for all.
    """
    n = math.prod(_shape(delivery, "delivery"))
    m = math.prod(_shape(depot_costs, "depot_costs"))
    check_size(n, m)
    for label, values in ("distances", distances), ("durations", durations), ("speed", speed):
        refuse_clock_types(values, label)

    def each(values: Any, label: str, *shape: int) -> list[Any]:
        if _shape(values, label) not in ((), shape):
            raise InputError(f"{label} must have the shape {shape}, not {np.shape(values)}")
        return list(np.broadcast_to(as_printed(values), shape))

    depots = zip(
        each(depot_points, "depot_points", m, 2),
        each(depot_capacities, "depot_capacities", m),
        each(depot_costs, "depot_costs", m),
    )
    customers = zip(
        each(customer_points, "customer_points", n, 2), each(delivery, "delivery", n), each(pickup, "pickup", n)
    )
    times = zip(each(service_times, "service_times", n), each(windows, "windows", n, 2))
    hours = each(depot_windows, "depot_windows", m, 2)
    return Instance(
        [Depot(f"D{k + 1}", x, y, room, cost, window=hours[k]) for k, ((x, y), room, cost) in enumerate(depots)],
        [
            Customer(f"C{i}", x, y, brought, taken, service_time=service, window=window)
            for i, (((x, y), brought, taken), (service, window)) in enumerate(zip(customers, times), 1)
        ],
        vehicle,
        Distance(metric, distances),
        name,
        travel_time=None if speed is None and durations is None else TravelTime(speed, durations),
    )


def _shape(values: Any, label: str) -> tuple[int, ...]:
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        raise InputError(
            f"{label} must be an array on the host, with rows of one length, not {shown(values)}"
        ) from None
    refuse_clock_types(array, label)
    return array.shape


def from_frames(
    customers: Any,
    depots: Any,
    *,
    vehicle: Vehicle | Sequence[Vehicle] | None = None,
    distances: Any = None,
    name: str = "unnamed",
    vehicles: Any = None,
    durations: Any = None,
    speed: float | None = None,
    columns: Mapping[str, Any] | None = None,
) -> Instance:
    """From pandas or Polars data frames, or dicts of columns, with the headers and units that CSV tables have.

    The fleet is `vehicle`, or the frame `vehicles`. `distances` and `durations` are each a pandas frame with ids for
    its index and columns, a frame of from, to and a value, or an array with the depots first. `speed` is in km/h.
    """
    if (vehicle is None) == (vehicles is None):
        raise InputError("give either vehicle or vehicles")
    if isinstance(vehicles, list | tuple | Vehicle):
        vehicle, vehicles = vehicles, None
    if not isinstance(vehicle, Vehicle | None):
        vehicle = listed(vehicle, "vehicle, if it is not one Vehicle,", Vehicle)
    if not is_mapping_or_nothing(columns):
        raise InputError(f"columns must map fields to headers, not {shown(columns)}")
    frames = {
        "customers": customers,
        "depots": depots,
        "vehicles": vehicles,
        "distances": distances,
        "durations": durations,
    }
    finder = Finder(
        None, {kind: _source(kind, frame) for kind, frame in frames.items()}, Reading(columns=columns or {})
    )
    draft = draft_from_tables(name, finder)
    if vehicle is not None and draft.fleet == [{}]:
        draft.fleet = [known_of(kind) for kind in ([vehicle] if isinstance(vehicle, Vehicle) else vehicle)]
    elif isinstance(vehicle, Vehicle) and vehicle.count is None and vehicle.depots is None:
        values = known_of(vehicle)
        limits = {key: values.pop(key, None) for key in ("max_distance", "max_duration", "max_stops")}
        draft.set_vehicles(values, limits)
    elif vehicle is not None or any("capacity" not in kind for kind in draft.fleet):
        raise InputError(
            f"{draft.limits_from}: " + ("it cannot be combined with this fleet" if vehicle else "a capacity is missing")
        )
    draft.warn_of_missing_costs(finder.reading)
    add_durations(draft, finder, speed)
    finder.finish()
    draft.units = units_of(finder.reading, draft)
    return draft.instance(finder.reading.notes)


def _source(label: str, frame: Any) -> Any:
    is_matrix = label in ("distances", "durations")
    if frame is None and label not in ("customers", "depots"):
        return None
    if isinstance(frame, str | os.PathLike):
        raise InputError(f"{label} must be a data frame, not {shown(frame)}; `read` takes files")
    if not hasattr(frame, "columns") and not isinstance(frame, Mapping):
        if not is_matrix:
            raise InputError(f"{label} must be a data frame or a dict of columns, not {shown(frame)}")
        refuse_clock_types(frame, label)
        return Distance(matrix=frame).matrix
    headers = list(getattr(frame, "columns", frame))
    for header in headers:
        if isinstance(frame[header], str | Mapping) or not isinstance(frame[header], Iterable):
            raise InputError(f"{label}, column {shown(header)}: expected a list of values, not {shown(frame[header])}")
    columns = [_cells(frame[header]) for header in headers]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{label}: the columns differ in length")
    index = getattr(frame, "index", None)
    if index is not None and (index.name or index.dtype.kind == "O" or (is_matrix and set(index) == set(headers))):
        headers, columns = [index.name or ("" if is_matrix else "node"), *headers], [list(index), *columns]
    rows = list(enumerate([headers, *map(list, zip(*columns))]))
    return Source(label, label, lambda: Sheet(label, lambda: rows))


def _cells(column: Any) -> list[Any]:
    values = (
        column if isinstance(column, list | tuple) or getattr(column, "dtype", None) is None else np.asarray(column)
    )
    if getattr(values, "dtype", np.dtype(object)).kind in "mM":
        values = values.astype(f"{values.dtype.kind}8[us]").tolist()
    cells = ["" if cell is None or str(cell) in ("nan", "<NA>", "NaT") else cell for cell in values]
    return ["-".join(map(str, cell)) if isinstance(cell, list | tuple | np.ndarray) else cell for cell in cells]
