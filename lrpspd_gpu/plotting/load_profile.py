"""The load along each route, against the vehicle's capacity."""

from typing import Any

import numpy as np

from ..model.checker import Report
from ..model.instance import Instance
from .style import depot_colours, label


def draw_loads(axes: Any, instance: Instance, report: Report) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator

    used = {route.vehicle for route in report.routes} or {instance.vehicles[0].id}
    colours, capacities = (
        depot_colours(report),
        {k.capacity for k in instance.vehicles if k.id in used and k.capacity is not None},
    )
    lines = [list(enumerate(route.loads)) for route in report.routes]
    opacity = float(np.clip(4 / np.sqrt(len(lines) + 1), 0.15, 0.9))
    axes.add_collection(
        LineCollection(lines, colors=[colours[r.depot] for r in report.routes], alpha=opacity, linewidths=1.2)
    )
    highest = max([0, *capacities, *(max(route.loads) for route in report.routes)]) or 1
    for place, capacity in enumerate(capacities):
        axes.axhline(capacity, color="black", linestyle="--", linewidth=1, label=None if place else "capacity")
    if capacities:
        axes.legend(loc="upper right", borderaxespad=0)
    axes.set(xlim=(0, max([1, *(len(line) - 1 for line in lines)])), ylim=(0, 1.13 * highest))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(
        xlabel="stop (0 is the depot)",
        ylabel=label(", ".join(filter(None, ["load on leaving", instance.units.load]))),
        title="Load along each route",
    )
