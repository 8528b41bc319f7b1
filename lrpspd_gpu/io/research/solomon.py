"""Solomon's format for time windows, which Gehring and Homberger's files also use."""

import re

from ...model.distance import TravelTime
from ...model.instance import Instance
from ...model.numbers import check_size
from ...model.parts import Customer, Depot, Vehicle
from ..files import located
from ..number_lines import NumberLines
from .unused import warn_of_depot_value

_HEADINGS = re.compile(r"^[ \t]*(VEHICLE|NUMBER|CUSTOMER|CUST)\b.*$", re.MULTILINE | re.IGNORECASE)


def is_solomon(text: str) -> bool:
    return bool(re.search(r"^\s*VEHICLE\s+NUMBER[ \t]+CAPACITY\s*$", text[:2000], re.MULTILINE | re.IGNORECASE))


def parse_solomon(text: str, name: str) -> Instance:
    title = _HEADINGS.split(text, maxsplit=1)[0]
    lines = NumberLines("\n" * title.count("\n") + _HEADINGS.sub("", text[len(title) :]))
    count, capacity = lines.take("the number of vehicles", "their capacity")
    fleet = Vehicle(capacity, count=lines.whole(count, "the number of vehicles"))
    depots, customers = list[Depot](), list[Customer]()
    while lines or not depots:
        node, x, y, demand, opens, closes, service = lines.take("number", "x", "y", "demand", "ready", "due", "service")
        with located(f"line {lines.line}"):
            if depots:
                customers.append(Customer(f"{node}", x, y, demand, service_time=service, window=(opens, closes)))
            else:
                depots.append(Depot(f"{node}", x, y, window=(opens, closes)))
                warn_of_depot_value(name, f"line {lines.line}", node, "demand", demand)
                warn_of_depot_value(name, f"line {lines.line}", node, "service time", service)
        check_size(len(customers) or 1, 1)
    return Instance(depots, customers, fleet, name=name, travel_time=TravelTime(1))
