"""CVRPLIB's .sol files. Customer k is node k + 1, and in a fleet route k is vehicle k."""

import re

from ...model.checker import Report
from ...model.errors import InputError, shown
from ...model.instance import Instance
from ...model.solution import Route, Solution

ROUTE_LINE = re.compile(r"^[ \t]*Route[ \t]*#?[ \t]*([0-9]{1,9})[ \t]*:(.*)$", re.MULTILINE | re.IGNORECASE)
_RANGES = re.compile(r"[0-9]{1,7}(-[0-9]{1,7})?(,[0-9]{1,7}(-[0-9]{1,7})?)*")


def parse_sol(text: str, instance: Instance | None) -> Solution:
    """Without an instance, it is taken to be a VRPLIB file whose depot is node 1."""
    names, slots = (_node_ids(instance), _slots(instance)) if instance else (None, None)
    routes = []
    for place, line in enumerate(text.split("\n"), 1):
        if not (found := ROUTE_LINE.match(line)):
            if not re.fullmatch(r"\s*((?!route)[a-z].*|#.*)?", line, re.IGNORECASE):
                raise InputError(f"line {place}: expected 'Route #k:' and its customers, but found {shown(line)}")
            continue
        for cell in found[2].split():
            if not re.fullmatch("[0-9]{1,9}", cell) or (names and int(cell) >= len(names)):
                raise InputError(f"line {place}: {shown(cell)} is not the number of a customer")
        stops = [names[int(cell)] if names else str(int(cell) + 1) for cell in found[2].split()]
        if stops and slots is None:
            routes.append(Route(instance.depots[0].id if instance else "1", stops))
        elif stops and slots is not None:
            if int(found[1]) not in slots:
                raise InputError(f"line {place}: route {found[1]} is vehicle {found[1]}, but there are {len(slots)}")
            depot, vehicle = slots[int(found[1])]
            routes.append(Route(depot, stops, vehicle))
    return Solution(routes)


def sol_text(instance: Instance, report: Report) -> str:
    numbers, slots = {name: k for k, name in enumerate(_node_ids(instance))}, _slots(instance)
    lines = dict.fromkeys(sorted(slots or ()), "")
    for place, route in enumerate(report.routes, 1):
        free = (k for k, slot in sorted((slots or {}).items()) if slot == (route.depot, route.vehicle) and not lines[k])
        if (number := place if slots is None else next(free, None)) is None:
            raise InputError(f"the fleet has no vehicle left for route {place}, so a .sol file cannot hold it")
        lines[number] = "".join(f" {numbers[name]}" for name in route.customers)
    return "".join(f"Route #{number}:{stops}\n" for number, stops in lines.items()) + f"Cost {report.cost:.15g}\n"


def require_numbered_fleet(instance: Instance) -> None:
    _slots(instance)


def _node_ids(instance: Instance) -> list[str]:
    """In the order of the file, which only VRPLIB's ids still show."""
    ids = [site.id for site in instance.sites]
    return (
        sorted(ids, key=int)
        if set(ids) == {str(node + 1) for node in range(len(ids))} and _is_vrplib(instance)
        else ids
    )


def _is_vrplib(instance: Instance) -> bool:
    """Cordeau's files number their depots last, but plans for them count from the depots."""
    return instance.num_depots == 1 or instance.depots[0].id == "1"


def _slots(instance: Instance) -> dict[int, tuple[str, str]] | None:
    """The depot and type of each numbered vehicle, or None where all are alike."""
    if instance.num_depots == len(instance.vehicles) == 1:
        return None
    slots: dict[int, tuple[str, str]] = {}
    listed = all(_RANGES.fullmatch(kind.id) and len(_numbers(kind.id)) == kind.count for kind in instance.vehicles)
    for kind in instance.vehicles:
        homes = [depot.id for depot in instance.depots if kind.depots is None or depot.id in kind.depots]
        if len(homes) != 1 or kind.count is None:
            raise InputError(
                "a .sol file names no depots or vehicles, so each type needs one depot and a count; use .json"
            )
        numbers = _numbers(kind.id) if listed else range(len(slots) + 1, len(slots) + 1 + min(kind.count, 10**5))
        slots |= dict.fromkeys(numbers, (homes[0], kind.id))
    return slots


def _numbers(ranges: str) -> list[int]:
    ends = [part.split("-") for part in ranges.split(",")]
    return [number for pair in ends for number in range(int(pair[0]), int(pair[-1]) + 1)]
