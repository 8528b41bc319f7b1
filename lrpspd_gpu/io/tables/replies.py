"""Saved replies of OSRM, OpenRouteService and Valhalla, in kilometres and minutes, and in the sites' order."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from ...model.distance import Distance
from ...model.errors import InputError, shown
from ..json_records import array, record
from .meaning import meaning_of
from .reading import Reading, listed
from .sites import Sites

_NEAR_KM = 0.02  # the rounding of a location
_SUSPECT_KM, _FARTHEST_KM = 1, 5  # between a site and where the router put it
_NEXT_DOOR_KM, _NEXT_DOOR_MINUTES = 0.1, 0.5  # within which a router's rounding can give less than 0


def is_reply(document: Any) -> bool:
    return isinstance(document, dict) and bool({"distances", "durations", "sources_to_targets"} & set(document))


def has_durations(reply: Any) -> bool:
    return is_reply(reply) and _table(reply, "durations") is not None


def matrix_from_reply(reply: Any, kind: str, sites: Sites, name: str, reading: Reading) -> np.ndarray:
    """`kind` is "distances" or "durations". An empty cell is a forbidden arc."""
    if record(reply, "the reply", (), None).get("code", "Ok") != "Ok" or "error" in reply:
        raise InputError(f"the router answered {shown(reply.get('error', reply.get('code')))}")
    if (rows := _table(reply, kind)) is None:
        raise InputError(f"the reply has no {kind!r}; ask for them, from OSRM with annotations={kind[:-1]}")
    matrix = _signed_matrix(array(rows, kind))
    if kind == "distances" and len(matrix) > 1 and not matrix.any():
        raise InputError("every distance is 0, so the router's map probably does not cover the sites")
    origins, targets = (_order(reply, end, len(matrix), sites, name, reading) for end in ("sources", "destinations"))
    origins = targets if origins is None else origins
    router, unit = _router(reply)
    if origins is None:
        if len(matrix) != len(sites.all):
            raise InputError(f"the reply has {len(matrix)} rows, but there are {len(sites.all)} sites")
        order = "taken to list the depots and then the customers"
    else:
        matrix, order = (
            matrix[np.ix_(origins, origins if targets is None else targets)],
            "matched to the sites by its locations",
        )
    found = meaning_of(unit).unit
    if found is None or found.dimension != "length":
        raise InputError(f"the unit {shown(unit)} is not known")
    reading.note(
        f"{kind.capitalize()}: {name}, a reply of {router} in {unit if kind == 'distances' else 'seconds'}, {order}"
    )
    converted = matrix * found.factor.numerator / found.factor.denominator if kind == "distances" else matrix / 60
    _clear_negatives(converted, matrix, kind, sites, name, reading)
    return converted


def _signed_matrix(rows: list[Any]) -> np.ndarray:
    """Checks the rows as any matrix, but keeps negative entries, to be judged when it is known whose they are."""
    unsigned = list(rows)
    negative_columns = {}
    for index, row in enumerate(rows):
        if isinstance(row, list) and (columns := [column for column, cell in enumerate(row) if _is_negative(cell)]):
            unsigned[index] = [-cell if _is_negative(cell) else cell for cell in row]
            negative_columns[index] = columns
    matrix = Distance(matrix=unsigned).matrix.copy()
    for index, columns in negative_columns.items():
        matrix[index, columns] *= -1
    return matrix


def _is_negative(cell: Any) -> bool:
    return type(cell) in (int, float) and -math.inf < cell < 0


def _clear_negatives(
    matrix: np.ndarray, given: np.ndarray, kind: str, sites: Sites, name: str, reading: Reading
) -> None:
    """OSRM can give a little less than 0 on one stretch of road. Between distant sites it may mean anything."""
    everyone, m = sites.all, len(sites.depots)
    negative = matrix < 0
    is_driven = ~np.eye(len(matrix), dtype=bool)
    is_driven[:m, :m] = False
    little = _NEXT_DOOR_KM if kind == "distances" else _NEXT_DOOR_MINUTES
    points = _degrees(sites)
    globe = Distance("haversine")
    arcs: list[str] = []
    for origin, target in np.argwhere(negative & is_driven).tolist():
        arc = f"the {kind[:-1]} from {shown(everyone[origin].id)} to {shown(everyone[target].id)}"
        arcs.append(f"{arc} is {given[origin, target]:g}")
        apart = globe.between(points[[origin]], points[[target]])[0, 0]
        are_neighbours = apart <= _NEXT_DOOR_KM or 0 <= matrix[target, origin] <= little
        if not are_neighbours or matrix[origin, target] < -little:
            raise InputError(f"{arcs[-1]}, which is negative; write null where there is no road")
    if arcs:
        more = f", as are {len(arcs) - 1:,} more below 0" if len(arcs) > 1 else ""
        reading.warn(f"{name}: {arcs[0]}, and is taken as 0{more}")
    matrix[negative] = 0


def _degrees(sites: Sites) -> np.ndarray:
    """Returns each site's longitude and latitude, or NaN."""
    if sites.metric != "haversine":
        return np.full((len(sites.all), 2), np.nan)
    return np.array([(site.x, site.y) for site in sites.all], float)


def _router(reply: dict[str, Any]) -> tuple[str, str]:
    if "sources_to_targets" in reply:
        return "Valhalla", str(reply.get("units", "kilometers"))
    if "metadata" in reply:
        return "OpenRouteService", str(_query(reply).get("units", "m"))
    return "OSRM", str(reply.get("units", "m"))


def _query(reply: dict[str, Any]) -> dict[str, Any]:
    return record(record(reply.get("metadata", {}), "metadata", (), None).get("query", {}), "query", (), None)


def _table(reply: dict[str, Any], kind: str) -> Any:
    found, key = reply.get("sources_to_targets", reply), "distance" if kind == "distances" else "time"
    if isinstance(found, dict):
        return found.get(kind)
    rows = [
        [record(cell, "sources_to_targets", (), None) for cell in array(row, "sources_to_targets")]
        for row in array(found, "sources_to_targets")
    ]
    return (
        [[cell.get(key) for cell in row] for row in rows] if any(key in cell for row in rows for cell in row) else None
    )


def _locations(reply: dict[str, Any], end: str) -> np.ndarray | None:
    """For each: its longitude, its latitude, and by how many kilometres the router moved it."""
    query = _query(reply)
    given = reply.get(end, reply.get("targets") if end == "destinations" else None)
    if "locations" in query and not {"sources", "destinations"} & set(query):
        given = [{"location": point} for point in array(query["locations"], "locations")]
    if not given or not isinstance(given, list):
        return None
    entries = given[0] if len(given) == 1 and isinstance(given[0], list) else given
    return np.array([_location(entry) for entry in entries]).reshape(-1, 3)


def _location(entry: Any) -> np.ndarray:
    """NaN for one that the router could not place, which says nothing against the others."""
    with suppress(KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
        lon, lat = entry["location"][:2] if "location" in entry else (entry["lon"], entry["lat"])
        found = np.array([lon, lat, (entry.get("distance") or entry.get("snapped_distance") or 0) / 1000], float)
        if np.isfinite(found).all():
            return found
    return np.full(3, np.nan)


def _order(reply: dict[str, Any], end: str, size: int, sites: Sites, name: str, reading: Reading) -> np.ndarray | None:
    """Each site's place in the reply, if both have coordinates."""
    from scipy.optimize import linear_sum_assignment

    found, everyone, points = _locations(reply, end), sites.all, _degrees(sites)
    if found is None or size < len(everyone) or np.isnan(found).all() or np.isnan(points).all():
        return None
    if len(found) != size:
        raise InputError(f"the reply has {size} rows, but lists {len(found)} {end}")
    apart = Distance("haversine").between(points, found[:, :2])
    order = each = np.arange(len(everyone))
    if size > len(everyone) or (apart.diagonal() > 1.01 * found[:, 2] + _NEAR_KM).any() or np.isnan(apart).any():
        misfits = np.nan_to_num(np.abs(apart - found[:, 2]), nan=_SUSPECT_KM)
        order = linear_sum_assignment(misfits + 1e-9 * (each[:, None] != np.arange(size)))[1]
    gaps = apart[each, order]
    if (lost := gaps - found[order, 2] > _FARTHEST_KM).any():
        raise InputError(
            f"none of its locations is near {listed(everyone[k].id for k in each[lost])}; was it asked for "
            "these sites, longitude first?"
        )
    if (unmatched := np.isnan(gaps)).any():
        names = listed(everyone[k].id for k in each[unmatched])
        # One site takes the one row that is left. Several can only be trusted to be in table order.
        if size > len(everyone) or (unmatched.sum() > 1 and (order != each).any()):
            raise InputError(
                f"it is not clear which of its {end} are {names}, as the reply or the tables give no location for "
                "them; ask the router for just the depots and then the customers, in table order"
            )
        if end == "sources" and np.isnan(found).any():
            reading.warn(f"{name}: the router gives no location for {names}, so the rows that are left are taken")
    if end == "sources" and (gaps > _SUSPECT_KM).any():
        reading.warn(
            f"{name}: the router moved {listed(everyone[k].id for k in each[gaps > _SUSPECT_KM])} by up to "
            f"{np.nanmax(gaps):,.1f} km"
        )
    if end == "sources" and size > len(everyone):
        reading.note(f"  {size - len(everyone)} locations of {name} are not used.")
    return order
