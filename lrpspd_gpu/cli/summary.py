"""A plan as text for the terminal."""

from collections.abc import Iterator

from ..model.checker import Report
from ..model.errors import printable
from ..model.instance import Instance
from ..model.numbers import display

_MOST_ROUTES = 200


def print_summary(instance: Instance, report: Report, best_known: float | None) -> None:
    print("\n".join(map(printable, _lines(instance, report, best_known))))


def _lines(instance: Instance, report: Report, best_known: float | None) -> Iterator[str]:
    yield f"{instance.name}: {instance.num_customers} customers, {instance.num_depots} candidate depots"
    yield f"Open depots ({len(report.depots)})"
    for depot in report.depots:
        use = (
            f" of {display(depot.capacity)} ({max(depot.delivery, depot.pickup) / depot.capacity:.0%})"
            if depot.capacity
            else ""
        )
        routes = f"{depot.routes} route{'s' * (depot.routes != 1)}"
        yield f"  {depot.id}: {routes}, delivery {display(depot.delivery)} and pickup {display(depot.pickup)}{use}"
    yield f"Routes ({len(report.routes)})"
    for number, route in enumerate(report.routes[:_MOST_ROUTES], 1):
        facts = f"distance {display(route.distance)}, peak load {display(max(route.loads))}"
        yield f"  {number}. {' > '.join([route.depot, *route.customers, route.depot])}  ({facts})"
    if len(report.routes) > _MOST_ROUTES:
        yield f"  and {len(report.routes) - _MOST_ROUTES} more, which -o writes"
    parts = (
        f"opening {display(report.opening_cost)} + vehicles {display(report.vehicle_cost)} "
        f"+ travel {display(report.travel_cost)}"
    )
    yield f"Cost {display(report.cost)} = {parts}"
    if best_known and report.feasible:
        yield f"Gap {100 * (report.cost / best_known - 1):+z.3f} % to the best known cost of {display(best_known)}"
    yield "The plan is feasible." if report.feasible else "The plan is infeasible:"
    yield from (f"  {violation}" for violation in report.violations)
