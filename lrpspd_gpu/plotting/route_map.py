"""The routes, coloured by depot, with closed depots in grey."""

from typing import Any

import numpy as np

from ..model.checker import Report
from ..model.instance import Instance, node_numbers
from .style import CLOSED, depot_colours, label, map_points

_MOST_LABELS = 40


def draw_map(axes: Any, instance: Instance, report: Report) -> None:
    from matplotlib.collections import LineCollection

    points, to_scale = map_points(instance)
    depots, customers = node_numbers(instance)
    colours, node_colours = depot_colours(report), [CLOSED] * len(points)
    weight = float(np.clip(12 / np.sqrt(len(customers)), 0.35, 1.6))
    tours, legs = [], []
    for route in report.routes:
        nodes = [customers[name] for name in route.customers]
        tours.append(points[nodes])
        legs.append(points[[nodes[0], depots[route.depot], nodes[-1]]])
        for node in nodes:
            node_colours[node] = colours[route.depot]
    shades = [colours[route.depot] for route in report.routes]
    # The legs to and from the depots are fainter, or they would hide the routes.
    axes.add_collection(LineCollection(legs, colors=shades, linewidths=0.7 * weight, alpha=0.4))
    axes.add_collection(LineCollection(tours, colors=shades, linewidths=weight))
    axes.scatter(*points[len(depots) :].T, s=12 * weight**1.5, c=node_colours[len(depots) :], linewidths=0, zorder=2)
    for name, node in depots.items():
        is_open = name in colours
        marker = {"s": 80, "edgecolors": "black", "zorder": 4} if is_open else {"s": 40, "zorder": 3}
        axes.scatter(*points[node], marker="s", c=colours.get(name, CLOSED), **marker)
        if len(depots) <= _MOST_LABELS or (is_open and len(colours) <= _MOST_LABELS):
            box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
            text = {"color": "black" if is_open else "grey", "bbox": box, "fontsize": 8, "zorder": 5}
            axes.annotate(label(name, 24), points[node], xytext=(7, 5), textcoords="offset points", **text)
    axes.set_aspect("equal", adjustable="datalim")
    if not to_scale or instance.distance.metric == "haversine":
        axes.set_axis_off()
    note = "" if to_scale else "; positions estimated from the distances"
    axes.set_title(f"{len(report.routes)} routes from {len(colours)} of {len(depots)} depots (closed ones grey){note}")
