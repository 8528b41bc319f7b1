"""Barreto's format: a customer file and a depot file, without a vehicle capacity."""

from pathlib import Path

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.numbers import MAX_CUSTOMERS, MAX_DEPOTS
from ...model.parts import Customer, Depot
from ..files import located, read_text
from ..number_lines import NumberLines


def depot_file_of(customers: Path) -> Path:
    """The collection's depot file for a customer file."""
    folder = customers.parent
    if folder.name == "customers-files":
        folder = folder.with_name("depots-files")
    return folder / customers.name.replace("Cli", "Dep")


def parse_barreto(text: str, path: Path, depot_path: Path | None = None) -> Instance:
    """The depots' variable cost is ignored, as it is in the literature."""
    depot_path = depot_path or depot_file_of(path.absolute())
    if depot_path == path.absolute() or not depot_path.exists():
        raise InputError("this is a customer file in Barreto's format; name its depot file with --depots")
    customers: list[Customer] = []
    lines = NumberLines(text)
    while lines and len(customers) <= MAX_CUSTOMERS:
        _, x, y, demand = lines.take("number", "x", "y", "demand", extra=1)
        customers.append(Customer(f"C{len(customers) + 1}", x, y, demand))
    depots: list[Depot] = []
    with located(depot_path):
        lines = NumberLines(read_text(depot_path))
        while lines and len(depots) <= MAX_DEPOTS:
            _, x, y, capacity, cost = lines.take("number", "x", "y", "capacity", "fixed cost", extra=1)
            depots.append(Depot(f"D{len(depots) + 1}", x, y, capacity, cost))
    return Instance(depots, customers, name=path.name)
