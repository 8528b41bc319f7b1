"""Prodhon's format, which Tuzun's and some of Barreto's files also use."""

from ...model.distance import Distance
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.numbers import check_size
from ...model.parts import Customer, Depot, Vehicle
from ..number_lines import NumberLines

# The set's own note says "truncate", but only rounding up gives its proven optima.
HUNDREDTHS_UP = Distance(scale=100, rounding="up")


def parse_prodhon(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    n, m = (lines.whole(lines.take(what)[0], what) for what in ("the number of customers", "the number of depots"))
    check_size(n, m)
    widths = [len(line.split()) for line in text.split("\n") if line.strip()]
    if sum(width > 1 for width in widths) == n + m + 1 and widths.count(1) == n + 2 * m + 7:
        raise InputError(
            "it is a two-echelon instance, with a main depot, satellites and two fleets, which is another problem"
        )

    def column(count: int, what: str) -> list[float]:
        return [lines.take(what)[0] for _ in range(count)]

    depot_points = [lines.take("x", "y", extra=2) for _ in range(m)]
    customer_points = [lines.take("x", "y") for _ in range(n)]
    (capacity,) = lines.take("the vehicle capacity")
    capacities, demands = column(m, "a depot capacity"), column(n, "a demand")
    opening = column(m, "an opening cost")
    (vehicle_cost,) = lines.take("the vehicle cost")
    real_distances = lines.whole(lines.take("the distance flag")[0], "the distance flag", 1)
    lines.finish()
    return Instance(
        [Depot(f"D{k + 1}", x, y, capacities[k], opening[k]) for k, (x, y) in enumerate(depot_points)],
        [Customer(f"C{i + 1}", x, y, demands[i]) for i, (x, y) in enumerate(customer_points)],
        Vehicle(capacity, vehicle_cost),
        Distance() if real_distances else HUNDREDTHS_UP,
        name,
    )
