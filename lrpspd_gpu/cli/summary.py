"""A plan as text for the terminal."""

from collections.abc import Iterator

from ..model.checker import Report
from ..model.comparison import savings
from ..model.errors import printable
from ..model.instance import Instance
from ..model.numbers import display
from ..model.result import Result
from ..model.wording import Wording, counted

_MOST_ROUTES, _MOST_MOVED = 200, 20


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
    words = Wording(instance)
    yield f"Routes ({len(report.routes)})"
    for number, route in enumerate(report.routes[:_MOST_ROUTES], 1):
        facts = f"distance {display(route.distance)}, peak load {display(max(route.loads))}"
        facts += f", {route.vehicle}" * (len(instance.vehicles) > 1)
        if route.schedule:
            facts += f", {words.time(route.schedule[0].departure)} to {words.time(route.schedule[-1].arrival)}"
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


def print_comparison(instance: Instance, result: Result, wanted: int | None) -> None:
    lines = [*_against_today(Wording(instance), result), *_alternatives(Wording(instance), result, wanted or 0)]
    print("".join(printable(line).replace("\xa0", " ") + "\n" for line in lines), end="")


def _against_today(words: Wording, result: Result) -> Iterator[str]:
    if not (today := result.baseline) or not result.feasible:
        return
    *parts, (_, total) = savings(today.report, result.report).items()
    yield f"Saving against the initial plan: {words.money(total)} = " + " + ".join(
        f"{kind} {display(saved)}" for kind, saved in parts
    )
    if not today.report.feasible:
        yield f"  The initial plan is infeasible: {today.report.violations[0]}"
    yield f"  {counted(len(today.moved), 'customer')} change{'s' * (len(today.moved) == 1)} depot"
    for name, (before, after) in list(today.moved.items())[:_MOST_MOVED]:
        yield f"  {words.customer(name)}: from {before} to {after}"
    if len(today.moved) > _MOST_MOVED:
        yield f"  and {len(today.moved) - _MOST_MOVED} more, which -o writes"


def _alternatives(words: Wording, result: Result, wanted: int) -> Iterator[str]:
    if wanted:
        yield (
            f"Alternatives ({len(result.alternatives)}"
            + f"; no more of the {wanted} were found" * (len(result.alternatives) < wanted)
            + ")"
        )
    for rank, other in enumerate(result.alternatives, 1):
        extra = (
            f"+{words.money(other.extra_cost)} ({other.extra_cost / (result.cost or 1):.2%}); {words.changes(other)}"
        )
        yield (
            f"  {rank}. {', '.join(other.depots)}: {words.money(other.cost)}, {extra if rank > 1 else 'the plan above'}"
        )
