"""Turns a path or a benchmark's name into an instance, recognising formats by their content."""

import difflib
import math
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..model.distance import Distance
from ..model.errors import InputError
from ..model.instance import Instance, with_depot_counts
from ..model.numbers import number
from ..model.paths import bundled
from ..model.separation import RULES, separate_demands
from .draft import Draft
from .files import StrPath, decode, located, parse_json, path_of, read_bytes, read_text
from .instance_json import parse_instance
from .number_lines import first_line_widths
from .research.akca import parse_akca
from .research.barreto import parse_barreto
from .research.catalogue import benchmarks
from .research.cordeau import parse_cordeau
from .research.download import locate
from .research.prodhon import parse_prodhon
from .research.schneider import parse_schneider
from .research.solomon import is_solomon, parse_solomon
from .research.vrplib_format import Overrides, parse_vrplib
from .tables.network import Finder, add_distances, add_durations, add_vehicles, draft_from_tables, units_of
from .tables.reading import Reading
from .tables.sheets import Sheet
from .tables.sites import Sites, type_column
from .tables.sources import Sources
from .tables.table import body_of, header_of
from .tables.vocabulary import UNITS
from .tables.workbook import ZIP_MARK

_BARRETO_WIDTHS = ([4], [5], [4, 4], [5, 5])
_BARRETO_VEHICLE_COST = 20
_NO_OVERRIDES = Overrides()


def read(
    source: StrPath | None = None,
    *,
    demands: str | None = None,
    customers: StrPath | None = None,
    depots: StrPath | None = None,
    distances: StrPath | None = None,
    vehicle_capacity: float | None = None,
    vehicle_cost: float | None = None,
    cost_per_distance: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    vehicles: StrPath | None = None,
    durations: StrPath | None = None,
    speed: float | None = None,
    service_time: float | None = None,
    max_distance: float | None = None,
    max_duration: float | None = None,
    max_stops: int | None = None,
    min_depots: int | None = None,
    max_depots: int | None = None,
    columns: Mapping[str, Any] | None = None,
    sheets: Mapping[str, Any] | None = None,
) -> Instance:
    """Reads a file, a folder of tables, "example", or a benchmark such as "prodhon/100-10-1a/W".

    The keywords are the command line's options. `vehicle_capacity=math.inf` is no limit, `speed` is in km/h and
    times are in minutes. `columns` maps fields to headers, and `sheets` tables to sheets. The instance's `notes`
    say how tables were understood.
    """
    for name, path in ("source", source), ("customers", customers), ("depots", depots), ("vehicles", vehicles):
        if path is not None:
            path_of(path, name)
    reading, where = Reading(decimal, encoding, columns or {}, sheets or {}), source or customers
    given = {
        "customers": customers,
        "depots": depots,
        "distances": distances,
        "durations": durations,
        "vehicles": vehicles,
    }
    capacity = math.inf if vehicles is not None else vehicle_capacity
    if capacity is not None and capacity != math.inf:
        capacity = number(capacity, "the vehicle capacity")
    overrides = Overrides(speed is not None or durations is not None, distances is not None, capacity)
    found = _whole_instance(source, customers, depots, overrides)
    finder = Finder(None if found else source, given, reading)
    if found is None:
        draft = draft_from_tables(Path(where or "").resolve().stem, finder)
    else:
        draft = Draft.of(*found)
        sites = Sites(draft.depots, draft.customers, draft.distance.metric)
        reading.units |= {
            "time": (UNITS["min"], "time"),
            "speed": (UNITS["kmh"], "speed"),
            "length": (UNITS["km"], "the distance"),
        }
        draft.roads = add_distances(draft, sites, finder)
        add_vehicles(draft, sites, finder)
        reading.raise_faults()
    values = {"capacity": vehicle_capacity, "fixed_cost": vehicle_cost, "cost_per_distance": cost_per_distance}
    for key in draft.set_vehicles(
        values, {"max_distance": max_distance, "max_duration": max_duration, "max_stops": max_stops}
    ):
        reading.warn(f"{draft.limits_from}: it gives each vehicle's {key}, so the option for that is not used")
    if any("capacity" not in kind for kind in draft.fleet):
        raise InputError(f"{where}: it gives no vehicle capacity; set one with --vehicle-capacity (inf for no limit)")
    draft.warn_of_missing_costs(reading)
    draft.set_service_time(service_time)
    add_durations(draft, finder, speed)
    finder.finish()
    if found is None:
        draft.units = units_of(reading, draft)
    with located(where):
        instance = with_depot_counts(draft.instance(reading.notes), min_depots, max_depots)
        return separate_demands(instance, demands) if demands else instance


def _whole_instance(
    source: StrPath | None, customers: StrPath | None, depots: StrPath | None, overrides: Overrides
) -> tuple[Instance, bool] | None:
    """The instance and whether it states its vehicle capacity, or None if the input is tables."""
    if source is None:
        if customers is None or depots is None:
            raise InputError("name an instance, or both --customers and --depots")
        with located(customers):
            data = read_bytes(customers)[:4096]
            if data.startswith(ZIP_MARK) or first_line_widths(data.decode("latin-1")) not in _BARRETO_WIDTHS:
                return None
            return parse_barreto(read_text(customers), Path(customers), Path(depots)), False
    name = os.fspath(source)
    if os.path.isdir(name) and (name != "example" or any(Path(name).glob("[cC]ustomers.*"))):
        return None
    if os.path.exists(name) and not os.path.isdir(name):
        return _read_file(Path(name), depots, customers, overrides)
    if customers or depots:
        raise InputError(f"{name}: no such folder or workbook to combine with --customers or --depots")
    if name == "example":
        return _read_file(bundled("data") / "example.json")
    if name in benchmarks():
        return _read_benchmark(name), True
    close = difflib.get_close_matches(name[:200], ["example", *benchmarks()], 1, 0.8)
    raise InputError(f"{name}: no such file or benchmark" + (f"; did you mean {close[0]}?" if close else ""))


def _read_file(
    path: Path, depots: StrPath | None = None, customers: StrPath | None = None, overrides: Overrides = _NO_OVERRIDES
) -> tuple[Instance, bool] | None:
    with located(path):
        data = read_bytes(path)
        if data.startswith(ZIP_MARK):
            return None
        if data.startswith(b"\xd0\xcf\x11\xe0") or (
            path.suffix.lower() in (".csv", ".tsv") and not depots and not customers and _has_sites(path)
        ):
            return None
        text = decode(data)[0]
        widths = first_line_widths(text)
        if widths in _BARRETO_WIDTHS and not customers:
            return parse_barreto(text, path, Path(depots) if depots else None), False
        if customers or depots:
            raise InputError("--customers and --depots go together, or with a folder or a workbook")
        if text.lstrip()[:1] in ("{", "["):
            document = parse_json(text)
            is_schneider = isinstance(document, dict) and "vehicle_costs" in document
            if overrides.times and isinstance(document, dict) and not is_schneider:
                document["travel_time"] = {"speed": 1}  # until the options replace it
            return (parse_schneider if is_schneider else parse_instance)(document, path.stem), True
        if re.search(r"^[ \t]*DIMENSION[ \t]*:", text, re.MULTILINE):
            return parse_vrplib(text, path.stem, overrides), True
        if is_solomon(text):
            return parse_solomon(text, path.stem), True
        if widths == [4, 2]:
            return parse_cordeau(text, path.stem), True
        if widths[:1] in ([1], [5]):
            return (parse_prodhon if widths[0] == 1 else parse_akca)(text, path.stem), True
        if not widths:
            raise InputError("the file is empty")
        raise InputError(
            "its format is not recognised. Instances are JSON, VRPLIB, Prodhon, Akca, Barreto, Solomon or "
            "Cordeau files, or .xlsx "
            "workbooks; for CSV tables name their folder, or use --customers and --depots"
        )


def _has_sites(path: Path) -> bool:
    """Whether one table holds both the depots and the customers."""
    reading = Reading()
    with suppress(InputError):
        if isinstance(sheet := Sources(path, reading).all[0].content, Sheet):
            header = header_of(sheet, ("customers", "depots"), reading)
            return type_column(header, body_of(sheet, header)) is not None
    return False


def _read_benchmark(name: str) -> Instance:
    entry = benchmarks()[name]
    found = _read_file(locate(entry.file))
    if found is None:
        raise InputError(f"{locate(entry.file)}: this is not the benchmark file")
    instance, vehicle = found[0], found[0].vehicle
    vehicle = replace(vehicle, capacity=entry.vehicle_capacity or vehicle.capacity)
    base, _, rule = name.rpartition("/")
    if rule not in RULES:
        return replace(instance, vehicle=vehicle, name=name)
    # These conventions differ from the papers' text, and reproduce their proven optima. See docs/benchmarks.md.
    if name.startswith("barreto/"):
        vehicle = replace(vehicle, fixed_cost=_BARRETO_VEHICLE_COST)
    instance = replace(instance, vehicle=vehicle, name=base, distance=Distance(rounding="nearest", decimals=4))
    return separate_demands(instance, rule)
