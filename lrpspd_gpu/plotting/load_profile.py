"""The load along each route, against the vehicle's capacity."""

from typing import Any

import numpy as np

from ..model.checker import Report
from ..model.instance import Instance
from .style import depot_colours


def draw_loads(axes: Any, instance: Instance, report: Report) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.ticker import MaxNLocator

    colours, capacity = depot_colours(report), instance.vehicle.capacity
    lines = [list(enumerate(route.loads)) for route in report.routes]
    opacity = float(np.clip(4 / np.sqrt(len(lines) + 1), 0.15, 0.9))
    axes.add_collection(
        LineCollection(lines, colors=[colours[r.depot] for r in report.routes], alpha=opacity, linewidths=1.2)
    )
    highest = max([capacity or 0, *(max(route.loads) for route in report.routes)]) or 1
    if capacity is not None:
        axes.axhline(capacity, color="black", linestyle="--", linewidth=1, label="capacity")
        axes.legend(loc="upper right", borderaxespad=0)
    axes.set(xlim=(0, max([1, *(len(line) - 1 for line in lines)])), ylim=(0, 1.13 * highest))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="stop (0 is the depot)", ylabel="load on leaving", title="Load along each route")
