"""Reads a pair of degrees from one cell, and warns of coordinates that are plainly wrong."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.distance import Distance
from ...model.errors import InputError, shown
from ...model.parts import Site
from .reading import Reading, listed
from .sheets import cell_text

_GLOBE = Distance("haversine")
_FAR_KM, _FAR_TIMES = 500, 10  # from the middle of the sites; and as a multiple of the usual distance from it
_WIDEST_DEGREES = 15


def read_point(heading: str, cell: Any, where: str) -> tuple[float, float]:
    """The longitude and the latitude. Latitude comes first, unless the cell or its header says otherwise."""
    text = re.sub(r"[\u2212\u2013](?=\d)", "-", cell_text(cell)).lower()
    parts = re.findall(r"-?\d+\.\d+" if "." in text else r"-?\d+,\d+", text)
    # O is east in German and west in French. A dash straight after a number may be a separator.
    is_unclear = re.search(r"[°']|\d-|(?<![a-z])([swo]|south|west)(?![a-z])", text)
    if len(parts) != 2 or is_unclear:
        raise InputError(f"{where}: {shown(cell)} is not a latitude and a longitude in signed decimal degrees")
    a, b = (float(part.replace(",", ".")) for part in parts)
    labels = text if "lat" in text else heading.lower()
    is_lon_first = re.search(r"(lon|lng).*lat", labels) or re.search(r"^point|(?<![a-z])e(?![a-z]).*n", text)
    lon, lat = (a, b) if is_lon_first else (b, a)
    if abs(lat) > 90 or abs(lon) > 360:
        raise InputError(f"{where}: {shown(cell)} is not on the globe; if longitude comes first, say so in the header")
    return lon, lat


def check_degrees(sites: Sequence[Site], where: str, reading: Reading) -> None:
    points = np.array([(site.x, site.y) for site in sites], float)
    failed = np.abs(points).max(axis=1) == 0
    if failed.any():
        names = listed(site.id for site, is_failed in zip(sites, failed) if is_failed)
        reading.warn(f"{where}: {names} at 0, 0, in the sea, which is what a failed geocode gives")
    if (~failed).sum() < 3:
        return
    middle = np.quantile(points[~failed], 0.5, axis=0, method="nearest")[None]
    apart, if_swapped = (_GLOBE.between(middle, pairs)[0] for pairs in (points, points[:, ::-1]))
    bar = max(_FAR_KM, _FAR_TIMES * np.quantile(apart[~failed], 0.5, method="lower"))
    for index in np.flatnonzero((apart > bar) & ~failed)[:10]:
        hint = "; its latitude and longitude seem to be swapped" if if_swapped[index] < apart[index] / 4 else ""
        reading.warn(f"{where}: {listed([sites[index].id])} is {apart[index]:,.0f} km from the other sites{hint}")


def look_like_degrees(sites: Sequence[Site]) -> bool:
    """Fractions that lie close together, far from the origin and on the globe."""
    points = np.array([(site.x, site.y) for site in sites], float)
    span, largest = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    on_the_globe = largest.max() <= 180 and largest.min() <= 90
    return bool(
        on_the_globe and (points * 10 % 1 > 1e-6).mean() >= 0.6 and span <= _WIDEST_DEGREES and largest.max() > 3 * span
    )
