"""The format of Akca, Berger and Ralphs."""

from ...model.distance import Distance
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.numbers import check_size
from ...model.parts import Customer, Depot, Vehicle
from ..number_lines import NumberLines


def parse_akca(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    n, m, capacity, vehicle_cost, unit_cost = lines.take(
        "customers", "depots", "vehicle capacity", "vehicle cost", "cost per unit"
    )
    check_size(lines.whole(n, "the number of customers"), lines.whole(m, "the number of depots"))
    if unit_cost:
        raise InputError(f"line {lines.line}: a cost per unit carried ({unit_cost}) is not part of the LRPSPD")
    code = lines.whole(lines.take("lower bound", "upper bound", "rounding")[2], "the rounding", 2)
    customers = [lines.take("number", "x", "y", "demand") for _ in range(int(n))]
    depots = [lines.take("number", "x", "y", "opening cost", "capacity", extra=1) for _ in range(int(m))]
    lines.finish()
    return Instance(
        [Depot(f"D{k}", x, y, room, cost) for k, (_, x, y, cost, room) in enumerate(depots, 1)],
        [Customer(f"C{i}", x, y, demand) for i, (_, x, y, demand) in enumerate(customers, 1)],
        Vehicle(capacity, vehicle_cost),
        Distance(rounding=("none", "up", "nearest")[code]),
        name,
    )
