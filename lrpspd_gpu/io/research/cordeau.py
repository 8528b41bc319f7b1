"""The format of Cordeau et al. for several depots, each with its own fleet."""

from typing import Any

from ...model.distance import TravelTime
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.numbers import check_size
from ...model.parts import Customer, Depot, Vehicle
from ..files import located
from ..number_lines import NumberLines
from .unused import warn_of_depot_value

_PROBLEMS = (
    "VRP",
    "periodic VRP",
    "MDVRP",
    "site-dependent VRP",
    "VRPTW",
    "periodic VRPTW",
    "MDVRPTW",
    "site-dependent VRPTW",
)


def parse_cordeau(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    first = lines.take("the type", "the vehicles at each depot", "customers", "depots")
    kind, count, n, m = (lines.whole(value, "each number") for value in first)
    if kind not in (2, 6):
        problem = f", the {_PROBLEMS[kind]}," if kind < len(_PROBLEMS) else ""
        raise InputError(f"line {lines.line}: type {kind}{problem} is not read; Cordeau's types 2 and 6 are")
    check_size(n, m)
    limits = [lines.take("the longest duration", "the capacity") for _ in range(m)]
    timed = kind == 6 or any(duration for duration, _ in limits)
    sites: list[Any] = []
    for index in range(n + m):
        node, x, y, service, demand = lines.take("number", "x", "y", "service", "demand", extra=2 * m + 10)
        window = None
        if kind == 6:
            opens, closes = lines.last_of_line("opening time", "closing time", after=5)
            window = opens, closes
        with located(f"line {lines.line}"):
            if index < n:
                sites.append(Customer(f"{node}", x, y, demand, service_time=service * timed, window=window))
            else:
                sites.append(Depot(f"{node}", x, y, window=window))
                warn_of_depot_value(name, f"line {lines.line}", node, "demand", demand)
                warn_of_depot_value(name, f"line {lines.line}", node, "service time", service)
    lines.finish()
    fleet = [
        Vehicle(capacity, id=f"V{depot.id}", count=count, depots=[depot.id], max_duration=duration or None)
        for depot, (duration, capacity) in zip(sites[n:], limits)
    ]
    return Instance(sites[n:], sites[:n], fleet, name=name, travel_time=TravelTime(1) if timed else None)
