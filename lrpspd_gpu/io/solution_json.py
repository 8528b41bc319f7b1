"""The native solution format."""

from dataclasses import asdict
from typing import Any

from ..model.checker import Report
from ..model.instance import Instance
from ..model.numbers import number, whole
from ..model.parts import site_id
from ..model.result import Improvement, Result
from ..model.route_check import RouteReport
from ..model.solution import Route, Solution
from ..model.version import __version__
from .files import StrPath, located, parse_json, read_text
from .instance_json import instance_version
from .json_records import array, record, require_format
from .research.vrplib_solution import ROUTE_LINE, parse_sol

FORMAT, VERSION = "lrpspd-solution", 2


def solution_document(instance: Instance, solution: Solution, report: Report, result: Result | None) -> dict[str, Any]:
    version = instance_version(instance)
    document = {
        "format": FORMAT,
        "version": version,
        "instance": instance.name,
        "feasible": report.feasible,
        "cost": report.cost,
        "cost_parts": {"opening": report.opening_cost, "vehicles": report.vehicle_cost, "travel": report.travel_cost},
        "violations": list(report.violations),
        "forced_open": list(solution.forced_open),
        "depots": [asdict(depot) for depot in report.depots],
        "routes": [_route_document(route, version) for route in report.routes],
    }
    if result is not None:
        outcome = {"status": result.status, "seconds": result.seconds, "iterations": result.iterations}
        bounds = {"lower_bound": result.lower_bound, "gap": result.gap}
        document["run"] = {"release": __version__, **result.settings, **outcome, **bounds}
        document["history"] = [entry._asdict() for entry in result.history]
    return document


def _route_document(route: RouteReport, version: int) -> dict[str, Any]:
    keys = "depot", *("vehicle",) * (version > 1), "customers", "distance", "loads"
    timing = {"duration": route.duration, "schedule": [visit._asdict() for visit in route.schedule]}
    return {key: getattr(route, key) for key in keys} | (timing if route.schedule else {})


def read_solution(path: StrPath, instance: Instance | None = None) -> Solution:
    """Reads the routes of a solution file. Its costs are not trusted: `check` recomputes them.

    A CVRPLIB .sol file has only numbers, which mean the sites and vehicles of `instance`.
    """
    with located(path):
        if _is_sol(text := read_text(path)):
            return parse_sol(text, instance)
        document = _parsed(text)
        routes = []
        for place, entry in enumerate(array(document["routes"], "routes"), 1):
            where = f"route {place}"
            record(entry, where, ("depot", "customers"), None)
            customers = [site_id(name, where) for name in array(entry["customers"], f"{where}, customers")]
            vehicle = None if entry.get("vehicle") is None else site_id(entry["vehicle"], f"{where}, vehicle")
            routes.append(Route(site_id(entry["depot"], where), customers, vehicle))
        forced = array(document.get("forced_open", []), "forced_open")
        return Solution(routes, [site_id(name, "forced_open") for name in forced])


def read_history(path: StrPath) -> list[Improvement]:
    with located(path):
        if _is_sol(text := read_text(path)):
            return []
        entries = [
            record(e, "history", Improvement._fields, None) for e in array(_parsed(text).get("history", []), "history")
        ]
        return [
            Improvement(number(e["seconds"], "history"), whole(e["iteration"], "history"), number(e["cost"], "history"))
            for e in entries
        ]


def _is_sol(text: str) -> bool:
    return not text.lstrip().startswith("{") and bool(ROUTE_LINE.search(text))


def _parsed(text: str) -> dict[str, Any]:
    document = parse_json(text)
    require_format(document, FORMAT, VERSION)
    return record(document, "the file", ("routes",), None)
