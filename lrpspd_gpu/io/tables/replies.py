"""Saved replies of OSRM, OpenRouteService and Valhalla, in kilometres and minutes, and in the sites' order."""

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
    matrix = Distance(matrix=array(rows, kind)).matrix
    if kind == "distances" and len(matrix) > 1 and not matrix.any():
        raise InputError("every distance is 0, so the router's map probably does not cover the sites")
    origins, targets = (_order(reply, end, len(matrix), sites, name, reading) for end in ("sources", "destinations"))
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
    return matrix * found.factor.numerator / found.factor.denominator if kind == "distances" else matrix / 60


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
    if not given:
        return None
    try:
        entries = given[0] if len(given) == 1 and isinstance(given[0], list) else given
        moves = [(entry.get("distance") or entry.get("snapped_distance") or 0) / 1000 for entry in entries]
        points = [entry["location"][:2] if "location" in entry else (entry["lon"], entry["lat"]) for entry in entries]
        found = np.column_stack([np.array(points, float), moves])
    except (KeyError, TypeError, ValueError, AttributeError, IndexError):
        return None
    return found if np.isfinite(found).all() else None


def _order(reply: dict[str, Any], end: str, size: int, sites: Sites, name: str, reading: Reading) -> np.ndarray | None:
    """Each site's place in the reply, if both have coordinates."""
    from scipy.optimize import linear_sum_assignment

    found, everyone = _locations(reply, end), sites.all
    if (
        found is None
        or len(found) != size
        or size < len(everyone)
        or sites.metric != "haversine"
        or any(s.x is None for s in everyone)
    ):
        return None
    apart = Distance("haversine").between(np.array([(site.x, site.y) for site in everyone], float), found[:, :2])
    order = each = np.arange(len(everyone))
    if size > len(everyone) or (apart.diagonal() > 1.01 * found[:, 2] + _NEAR_KM).any():
        order = linear_sum_assignment(np.abs(apart - found[:, 2]) + 1e-9 * (each[:, None] != np.arange(size)))[1]
    gaps = apart[each, order]
    if (lost := gaps - found[order, 2] > _FARTHEST_KM).any():
        raise InputError(
            f"none of its locations is near {listed(everyone[k].id for k in each[lost])}; was it asked for "
            "these sites, longitude first?"
        )
    if end == "sources" and (gaps > _SUSPECT_KM).any():
        reading.warn(
            f"{name}: the router moved {listed(everyone[k].id for k in each[gaps > _SUSPECT_KM])} by up to "
            f"{gaps.max():,.1f} km"
        )
    if end == "sources" and size > len(everyone):
        reading.note(f"  {size - len(everyone)} locations of {name} are not used.")
    return order
