"""The native solution format."""

from dataclasses import asdict
from typing import Any

from ..model.checker import Report
from ..model.instance import site_id
from ..model.numbers import number, whole
from ..model.result import Improvement, Result
from ..model.solution import Route, Solution
from ..model.version import __version__
from .files import StrPath, located, parse_json, read_text
from .json_records import array, record, require_format

FORMAT, VERSION = "lrpspd-solution", 1


def solution_document(name: str, solution: Solution, report: Report, result: Result | None) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "instance": name,
        "feasible": report.feasible,
        "cost": report.cost,
        "cost_parts": {"opening": report.opening_cost, "vehicles": report.vehicle_cost, "travel": report.travel_cost},
        "violations": list(report.violations),
        "forced_open": list(solution.forced_open),
        "depots": [asdict(depot) for depot in report.depots],
        "routes": [asdict(route) for route in report.routes],
    }
    if result is not None:
        outcome = {"status": result.status, "seconds": result.seconds, "iterations": result.iterations}
        bounds = {"lower_bound": result.lower_bound, "gap": result.gap}
        document["run"] = {"release": __version__, **result.settings, **outcome, **bounds}
        document["history"] = [entry._asdict() for entry in result.history]
    return document


def read_solution(path: StrPath) -> Solution:
    """Reads the routes of a solution file. Its costs are not trusted: `check` recomputes them."""
    with located(path):
        document = _read(path)
        routes = []
        for place, entry in enumerate(array(document["routes"], "routes"), 1):
            where = f"route {place}"
            record(entry, where, ("depot", "customers"), None)
            customers = [site_id(name, where) for name in array(entry["customers"], f"{where}, customers")]
            routes.append(Route(site_id(entry["depot"], where), customers))
        forced = array(document.get("forced_open", []), "forced_open")
        return Solution(routes, [site_id(name, "forced_open") for name in forced])


def read_history(path: StrPath) -> list[Improvement]:
    with located(path):
        entries = [
            record(e, "history", Improvement._fields, None) for e in array(_read(path).get("history", []), "history")
        ]
        return [
            Improvement(number(e["seconds"], "history"), whole(e["iteration"], "history"), number(e["cost"], "history"))
            for e in entries
        ]


def _read(path: StrPath) -> dict[str, Any]:
    document = parse_json(read_text(path))
    require_format(document, FORMAT, VERSION)
    return record(document, "the file", ("routes",), None)
