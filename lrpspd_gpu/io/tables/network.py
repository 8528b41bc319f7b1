"""Puts tables together: the sites, the fleet, and the roads."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...model.distance import Distance, TravelTime
from ...model.errors import InputError, shown
from ...model.numbers import exact, number
from ...model.parts import Units
from ..draft import Draft
from ..files import StrPath
from .columns import require_chosen_columns
from .fleet import depot_fleet_columns, fleet_at_depots, read_fleet
from .reading import Reading, listed
from .roads import also_has_durations, looks_like_a_matrix, read_matrix
from .sheets import Sheet
from .sites import Sites, read_sites, site_tables
from .sources import Source, Sources, has_columns_of
from .vocabulary import UNITS


class Finder:
    """Each table comes from what the user has `given` for it, or else from the folder or workbook `base`."""

    def __init__(self, base: StrPath | None, given: Mapping[str, Any], reading: Reading) -> None:
        self.base, self.given, self.reading = base, given, reading
        self._opened: dict[Path, Sources] = {}

    def find(self, kind: str, fits: Any) -> Source | None:
        path = self.given.get(kind)
        if isinstance(path, Source) or (path is None and self.base is None):
            return path
        found = self._sources(self.base if path is None else path).choose(kind, fits, is_given=path is not None)
        if found is None and path is not None:
            raise InputError(f"{path}: it has no sheet named {kind}; choose one with --sheet {kind}=NAME")
        return found

    def sheet(self, kind: str, required: bool = True) -> Any:
        found = self.find(kind, partial(has_columns_of, kind, self.reading))
        if found is None and required:
            sources = self._sources(self.base)
            wanted = f"{kind}.csv" if sources.noun == "file" else f"sheet named {kind}"
            others = f"; choose one of {listed(s.title for s in sources.all)} with --sheet {kind}=NAME" * bool(
                sources.all
            )
            raise InputError(f"{self.base}: it has no {wanted}{others}")
        if found and not isinstance(found.content, Sheet):
            raise InputError(f"{found.name}: it is JSON, not a table of {kind}")
        return found and found.content

    def may_have_a_matrix(self) -> bool:
        """Which one it is shows only once the sites are known."""
        if self.given.get("distances") is not None or self.base is None:
            return self.given.get("distances") is not None
        sources = self._sources(self.base)
        wanted = self.reading.sheets.get("distances")
        return bool(wanted and wanted != "none") or any(
            s.kind == "distances" for s in sources.all if s not in sources.ignored
        )

    def finish(self) -> None:
        for sources in self._opened.values():
            sources.account_for_the_rest()
        require_chosen_columns(self.reading)

    def _sources(self, path: Any) -> Sources:
        key = Path(path).resolve()
        if key not in self._opened:
            self._opened[key] = Sources(path, self.reading)
        return self._opened[key]


def draft_from_tables(name: str, finder: Finder) -> Draft:
    reading = finder.reading
    reading.units |= {"time": (UNITS["min"], "time"), "speed": (UNITS["kmh"], "speed")}
    customers, depots = site_tables(finder.sheet("customers"), finder.sheet("depots"), reading)
    sites = read_sites(customers, depots, finder.may_have_a_matrix())
    draft, is_real = (
        Draft(sites.depots, sites.customers, [{}], Distance(sites.metric), name),
        sites.metric == "haversine",
    )
    roads = add_distances(draft, sites, finder)
    if roads is None and draft.distance.matrix is None:
        reading.note(f"Distances: {'great circles in km' if is_real else 'straight lines'} between the coordinates")
    reading.units.setdefault("length", (UNITS["km"]._replace(label=""), "the distance"))
    if columns := depot_fleet_columns(depots):
        draft.fleet = fleet_at_depots(depots, [depot.id for depot in sites.depots], is_real)
        draft.limits_from = f"{depots.sheet.name}, column {listed(columns)}"
    if add_vehicles(draft, sites, finder) and columns:
        reading.faults.append(
            f"{depots.sheet.name}: column {shown(columns[0])} speaks of vehicles, and so does their own table; "
            "move it there, or leave it out with "
            f"{depots.columns.option('ignore', depots.header.texts.index(columns[0]))}"
        )
    reading.raise_faults()
    draft.roads, draft.from_tables = roads, True
    _check_periods(reading)
    return draft


def add_distances(draft: Draft, sites: Sites, finder: Finder) -> Source | None:
    given = finder.given.get("distances")
    if isinstance(given, np.ndarray):
        draft.distance = Distance(sites.metric, given)
        return None
    if found := finder.find("distances", partial(looks_like_a_matrix, sites, finder.reading)):
        draft.distance = Distance(sites.metric, read_matrix(found, "distances", sites, finder.reading))
    return found


def add_vehicles(draft: Draft, sites: Sites, finder: Finder) -> bool:
    if sheet := finder.sheet("vehicles", required=False):
        draft.fleet, draft.speed = read_fleet(
            sheet, [d.id for d in sites.depots], finder.reading, sites.metric == "haversine"
        )
        draft.limits_from, draft.has_vehicle_table = sheet.name, True
    return bool(sheet)


def add_durations(draft: Draft, finder: Finder, speed: float | None) -> None:
    """The user's choice comes first. Times that only happen to be there are used if a rule needs them."""
    reading, sites, given = (
        finder.reading,
        Sites(draft.depots, draft.customers, draft.distance.metric),
        finder.given.get("durations"),
    )
    if speed is not None and given is not None:
        raise InputError("give either --speed or --durations")
    found = None
    if isinstance(given, np.ndarray):
        draft.travel_time = TravelTime(matrix=given)
    elif (
        given is not None
        or "durations" in reading.sheets
        or (speed is None and draft.uses_time and not draft.travel_time)
    ):
        found = finder.find("durations", partial(looks_like_a_matrix, sites, reading))
        if not found and draft.roads and not draft.speed and also_has_durations(draft.roads, sites, reading):
            found = draft.roads
    if found:
        draft.travel_time = TravelTime(matrix=read_matrix(found, "durations", sites, reading))
    elif (speed := draft.speed if speed is None else speed) is not None:
        unit = reading.units.get("length", (UNITS["km"],))[0]
        draft.travel_time = TravelTime(float(exact(number(speed, "the speed")) / 60 / unit.factor))
        reading.note(f"Durations: at {speed:g} km/h")


def units_of(reading: Reading, draft: Draft) -> Units:
    labels = {dimension: unit.label for dimension, (unit, _) in reading.units.items()}
    is_timed = draft.travel_time is not None
    found = Units(
        labels.get("length", ""),
        labels.get("load", ""),
        labels.get("money", ""),
        "min" * is_timed,
        reading.has_clock_times,
    )
    named = {"loads": found.load, "costs": found.currency, "distances": found.distance, "times": found.time}
    reading.note(
        "Units: " + (", ".join(f"{kind} in {label}" for kind, label in named.items() if label) or "none are stated")
    )
    return found


def _check_periods(reading: Reading) -> None:
    """A plan is one period's routes, so every amount and cost must be for that period."""
    periods = set(reading.periods.values())
    if len(periods) > 1 or (periods - {"day"} and not any(key.startswith("customers") for key in reading.periods)):
        stated = ", ".join(f"{key} is for a {period}" for key, period in reading.periods.items())
        reading.warn(
            f"{stated}. Nothing is converted: costs and amounts should all be for the period in which the "
            "routes are driven once"
        )
