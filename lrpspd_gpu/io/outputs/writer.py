"""Writes a plan in the format that its file name asks for."""

from ...model.checker import check
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.result import Result
from ...model.solution import Solution, solution_of
from ..files import StrPath, check_writable, located, write_json, write_text
from ..research.vrplib_solution import require_numbered_fleet, sol_text
from ..solution_json import solution_document
from .geojson import geojson_document
from .route_list import write_route_csv
from .workbook import write_workbook


def check_plan_path(instance: Instance, path: StrPath) -> str:
    suffix = check_writable(path, (".json", ".csv", ".xlsx", ".geojson", ".sol"))
    if suffix == ".sol":
        with located(path):
            require_numbered_fleet(instance)
    if suffix == ".geojson" and (instance.distance.metric != "haversine" or instance.coordinates is None):
        raise InputError(f"{path}: GeoJSON needs sites with latitude and longitude")
    return suffix


def write_solution(instance: Instance, plan: Result | Solution, path: StrPath) -> None:
    """Checks the plan and writes it as .json, .csv, .xlsx, .geojson or CVRPLIB's .sol."""
    suffix = check_plan_path(instance, path)
    result, solution = (plan, plan.solution) if isinstance(plan, Result) else (None, solution_of(plan))
    report = check(instance, solution)
    if suffix == ".json":
        write_json(path, solution_document(instance, solution, report, result))
    elif suffix == ".sol":
        with located(path):
            write_text(path, sol_text(instance, report))
    elif suffix == ".geojson":
        write_json(path, geojson_document(instance, report))
    elif suffix == ".csv":
        write_route_csv(instance, report, path)
    else:
        write_workbook(
            instance, report, result.alternatives if result else (), result.baseline if result else None, path
        )
