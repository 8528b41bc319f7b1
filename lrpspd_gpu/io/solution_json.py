"""The native solution format."""

import math
from dataclasses import asdict
from typing import Any

from ..model.checker import Report, check
from ..model.comparison import Alternative, compared, cost_parts, savings
from ..model.instance import Instance, require_instance
from ..model.numbers import number, whole
from ..model.parts import site_id
from ..model.result import Improvement, Result
from ..model.route_check import RouteReport
from ..model.solution import Route, Solution
from ..model.version import __version__
from .files import StrPath, located, parse_json, path_of, read_text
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
        "cost_parts": cost_parts(report),
        "violations": list(report.violations),
        "forced_open": list(solution.forced_open),
        "depots": [asdict(depot) for depot in report.depots],
        "routes": [_route_document(route, version) for route in report.routes],
    }
    if result is not None:
        outcome = {"status": result.status, "seconds": result.seconds, "iterations": result.iterations}
        bounds = {"lower_bound": result.lower_bound, "gap": result.gap}
        if result.lower_bound is not None and not math.isfinite(result.lower_bound):  # JSON has no such number
            bounds = dict.fromkeys(bounds)
        document["run"] = {"release": __version__, **result.settings, **outcome, **bounds}
        document["history"] = [entry._asdict() for entry in result.history]
        if result.alternatives:
            document["alternatives"] = [_other_document(other, version) for other in result.alternatives]
        if result.baseline:
            document["baseline"] = _other_document(result.baseline, version)
            document["saving"] = savings(result.baseline.report, report)
    return document


def _other_document(other: Alternative, version: int) -> dict[str, Any]:
    keys = "depot", *("vehicle",) * (version > 1), "customers"
    return {
        **{key: getattr(other, key) for key in ("depots", "cost", "extra_cost", "opens", "closes", "moved")},
        "feasible": other.report.feasible,
        "cost_parts": cost_parts(other.report),
        "forced_open": list(other.solution.forced_open),
        "routes": [{key: getattr(route, key) for key in keys} for route in other.report.routes],
    }


def _route_document(route: RouteReport, version: int) -> dict[str, Any]:
    keys = "depot", *("vehicle",) * (version > 1), "customers", "distance", "loads"
    timing = {"duration": route.duration, "schedule": [visit._asdict() for visit in route.schedule]}
    return {key: getattr(route, key) for key in keys} | (timing if route.schedule else {})


def read_solution(path: StrPath, instance: Instance | None = None) -> Solution:
    """Reads the routes of a solution file. Its costs are not trusted: `check` recomputes them.

    A CVRPLIB .sol file has only numbers, which mean the sites and vehicles of `instance`.
    """
    path_of(path)
    if instance is not None:
        require_instance(instance)
    with located(path):
        if _is_sol(text := read_text(path)):
            return parse_sol(text, instance)
        return _solution(_parsed(text))


def _solution(document: Any) -> Solution:
    routes = []
    for place, entry in enumerate(array(record(document, "a plan", ("routes",), None)["routes"], "routes"), 1):
        where = f"route {place}"
        record(entry, where, ("depot", "customers"), None)
        customers = [site_id(name, where) for name in array(entry["customers"], f"{where}, customers")]
        vehicle = None if entry.get("vehicle") is None else site_id(entry["vehicle"], f"{where}, vehicle")
        routes.append(Route(site_id(entry["depot"], where), customers, vehicle))
    forced = array(document.get("forced_open", []), "forced_open")
    return Solution(routes, [site_id(name, "forced_open") for name in forced])


def read_result(path: StrPath, instance: Instance) -> Result:
    """A solution file with its history and the plans that it was compared with, all checked anew."""
    solution = read_solution(path, instance)
    with located(path):
        document, report = {} if _is_sol(text := read_text(path)) else _parsed(text), check(instance, solution)

        def other(entry: Any) -> Alternative:
            return compared(found := _solution(entry), check(instance, found), report)

        entries = [
            record(e, "history", Improvement._fields, None) for e in array(document.get("history", []), "history")
        ]
        history = (
            Improvement(number(e["seconds"], "history"), whole(e["iteration"], "history"), number(e["cost"], "history"))
            for e in entries
        )
        run = record(document.get("run", {}), "run", (), None)
        return Result(
            solution=solution,
            report=report,
            history=tuple(history),
            status=str(run.get("status", "finished")),
            seconds=number(run.get("seconds", 0), "run, seconds"),
            iterations=whole(run.get("iterations", 0), "run, iterations"),
            settings={"algorithm": str(run["algorithm"])} if "algorithm" in run else {},
            alternatives=tuple(map(other, array(document.get("alternatives", []), "alternatives"))),
            baseline=other(document["baseline"]) if "baseline" in document else None,
            instance=instance,
        )


def _is_sol(text: str) -> bool:
    return not text.lstrip().startswith("{") and bool(ROUTE_LINE.search(text))


def _parsed(text: str) -> dict[str, Any]:
    document = parse_json(text)
    require_format(document, FORMAT, VERSION)
    return record(document, "the file", ("routes",), None)
