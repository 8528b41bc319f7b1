"""Turns a path or a benchmark's name into an instance, recognising formats by their content."""

import difflib
import os
import re
from dataclasses import replace
from pathlib import Path

from ..model.distance import Distance
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.paths import bundled
from ..model.separation import RULES, separate_demands
from .files import StrPath, decode, located, parse_json, read_bytes, read_text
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
from .research.vrplib_format import parse_vrplib
from .tables.matrices import Sites, read_matrix
from .tables.sheets import ZIP_MARK, TableOptions
from .tables.sites import find_tables, read_tables

_BARRETO_WIDTHS = ([4], [5], [4, 4], [5, 5])
_BARRETO_VEHICLE_COST = 20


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
) -> Instance:
    """Reads a file, a folder of tables, "example", or a benchmark such as "prodhon/100-10-1a/W".

    The keywords are the command line's options. `vehicle_capacity=math.inf` is no limit.
    """
    options = TableOptions(decimal, encoding)
    found = _whole_instance(source, customers, depots)
    if found is None:
        tables = find_tables(source, {"customers": customers, "depots": depots, "distances": distances}, options)
        instance, has_capacity = read_tables(tables, options), False
    else:
        instance, has_capacity = found
        if distances is not None:
            sites = Sites([site.id for site in instance.depots], [site.id for site in instance.customers])
            matrix = read_matrix(Path(distances), sites, options)
            instance = replace(instance, distance=Distance(instance.distance.metric, matrix))
    if not has_capacity and vehicle_capacity is None:
        raise InputError(
            f"{source or customers}: it gives no vehicle capacity; set one with --vehicle-capacity (inf for no limit)"
        )
    fleet = {"capacity": vehicle_capacity, "fixed_cost": vehicle_cost, "cost_per_distance": cost_per_distance}
    changes = {key: value for key, value in fleet.items() if value is not None}
    if changes:
        unlimited = {"capacity": None} if vehicle_capacity == float("inf") else {}
        instance = replace(instance, vehicle=replace(instance.vehicle, **(changes | unlimited)))  # type: ignore[arg-type]
    if not demands:
        return instance
    with located(source or customers):
        return separate_demands(instance, demands)


def _whole_instance(
    source: StrPath | None, customers: StrPath | None, depots: StrPath | None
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
        return _read_file(Path(name), depots, customers)
    if customers or depots:
        raise InputError(f"{name}: no such folder or workbook to combine with --customers or --depots")
    if name == "example":
        return _read_file(bundled("data") / "example.json")
    if name in benchmarks():
        return _read_benchmark(name), True
    close = difflib.get_close_matches(name[:200], ["example", *benchmarks()], 1, 0.8)
    raise InputError(f"{name}: no such file or benchmark" + (f"; did you mean {close[0]}?" if close else ""))


def _read_file(
    path: Path, depots: StrPath | None = None, customers: StrPath | None = None
) -> tuple[Instance, bool] | None:
    with located(path):
        data = read_bytes(path)
        if data.startswith(ZIP_MARK):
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
            return (parse_schneider if is_schneider else parse_instance)(document, path.stem), True
        if re.search(r"^[ \t]*DIMENSION[ \t]*:", text, re.MULTILINE):
            return parse_vrplib(text, path.stem), True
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
