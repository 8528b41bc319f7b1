"""Another plan, seen from the chosen one."""

from dataclasses import dataclass, field

from .checker import Report
from .solution import Solution


@dataclass(frozen=True)
class Alternative:
    """A checked plan, and how it differs from the chosen one.

    `opens` and `closes` are the ids of the depots that only it, or only the chosen plan, has open. `moved` maps each
    customer whose depot differs to its depot here and its depot in the chosen plan.
    """

    solution: Solution = field(repr=False)
    report: Report = field(repr=False)
    extra_cost: float
    opens: tuple[str, ...]
    closes: tuple[str, ...]
    moved: dict[str, tuple[str, str]] = field(repr=False)

    @property
    def cost(self) -> float:
        """The checker's."""
        return self.report.cost

    @property
    def depots(self) -> tuple[str, ...]:
        """The ids of its open depots."""
        return tuple(depot.id for depot in self.report.depots)


def compared(solution: Solution, report: Report, chosen: Report) -> Alternative:
    own, theirs = ([depot.id for depot in one.depots] for one in (report, chosen))
    here, there = depot_of_each(report), depot_of_each(chosen)
    return Alternative(
        solution,
        report,
        report.cost - chosen.cost,
        tuple(name for name in own if name not in theirs),
        tuple(name for name in theirs if name not in own),
        {name: (depot, there[name]) for name, depot in here.items() if there.get(name, depot) != depot},
    )


def depot_of_each(report: Report) -> dict[str, str]:
    return {name: route.depot for route in report.routes for name in route.customers}


def cost_parts(report: Report) -> dict[str, float]:
    return {"opening": report.opening_cost, "vehicles": report.vehicle_cost, "travel": report.travel_cost}


def savings(today: Report, plan: Report) -> dict[str, float]:
    """By kind of cost, and in all."""
    found = {kind: cost - cost_parts(plan)[kind] for kind, cost in cost_parts(today).items()}
    return found | {"total": today.cost - plan.cost}
