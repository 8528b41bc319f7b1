"""One self-contained page with the map, the tables and details on hover."""

import base64
import io
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from string import Template

import numpy as np

from ..model.checker import Report
from ..model.errors import printable
from ..model.instance import Instance, node_numbers
from ..model.numbers import display
from ..model.result import Improvement
from .cost_history import draw_history
from .load_profile import draw_loads
from .style import CLOSED, depot_colours, map_points, new_figure

_MAP_SIDE, _MARGIN = 1000, 60


def html_report(instance: Instance, report: Report, history: Sequence[Improvement]) -> str:
    costs = [report.cost, report.opening_cost, report.vehicle_cost, report.travel_cost]
    depots = [
        (d.id, d.routes, d.delivery, d.pickup, "no limit" if d.capacity is None else d.capacity) for d in report.depots
    ]
    routes = [(k, r.depot, r.distance, max(r.loads), " → ".join(r.customers)) for k, r in enumerate(report.routes, 1)]
    return Template(Path(__file__).with_name("report.html").read_text(encoding="utf-8")).substitute(
        title=_text(instance.name),
        verdict="The plan is feasible." if report.feasible else "The plan is not feasible:",
        violations="".join(f"<li>{_text(violation)}</li>" for violation in report.violations),
        costs=_table(("Total cost", "Opening", "Vehicles", "Travel"), [costs]),
        depots=_table(("Open depot", "Routes", "Delivery", "Pickup", "Capacity"), depots),
        routes=_table(("Route", "Depot", "Distance", "Peak load", "Stops"), routes, linked=True),
        map="\n".join(_map(instance, report)),
        charts=_charts(instance, report, history),
    )


def _text(value: str | float) -> str:
    return escape(printable(value)) if isinstance(value, str) else display(value)


def _table(headers: Sequence[str], rows: Iterable[Sequence[str | float]], linked: bool = False) -> str:
    lines = ["<table><tr>" + "".join(f"<th>{header}</th>" for header in headers) + "</tr>"]
    for row in rows:
        start = f'<tr data-route="{row[0]}">' if linked else "<tr>"
        lines.append(start + "".join(f"<td>{_text(cell)}</td>" for cell in row) + "</tr>")
    return "\n".join(lines) + "</table>"


def _map(instance: Instance, report: Report) -> Iterator[str]:
    points, to_scale = map_points(instance)
    points = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1) * _MAP_SIDE
    width, height = points.max(axis=0) + 2 * _MARGIN
    points = np.column_stack([points[:, 0] + _MARGIN, height - _MARGIN - points[:, 1]]).round(1).tolist()
    depots, customers = node_numbers(instance)
    colours, visits = depot_colours(report), {}
    size = float(np.clip(70 / np.sqrt(len(customers)), 1.5, 7))
    yield (
        f'<svg id="map" viewBox="0 0 {max(width, 400) + _MARGIN:.0f} {height:.0f}" '
        'role="img" aria-label="Map of the routes">'
    )
    for number, route in enumerate(report.routes, 1):
        corners = [points[depots[route.depot]], *(points[customers[name]] for name in route.customers)]
        tip = (
            f"Route {number} from {_text(route.depot)}\n"
            f"Distance {_text(route.distance)}, peak load {_text(max(route.loads))}"
        )
        yield (
            f'<polygon data-route="{number}" data-tip="{tip}" stroke="{colours[route.depot]}" '
            f'stroke-width="{size / 3:.1f}" points="{" ".join(f"{x},{y}" for x, y in corners)}"/>'
        )
        for stop, name in enumerate(route.customers, 1):
            visits[name] = (
                number,
                colours[route.depot],
                f"Route {number}, stop {stop}, load after {_text(route.loads[stop])}",
            )
    for site in instance.customers:
        number, colour, visit = visits.get(site.id, (0, CLOSED, "Not visited"))
        tip = f"{_text(site.id)}\nDelivery {_text(site.delivery)}, pickup {_text(site.pickup)}\n{visit}"
        x, y = points[customers[site.id]]
        yield f'<circle data-route="{number}" data-tip="{tip}" cx="{x}" cy="{y}" r="{size:.1f}" fill="{colour}"/>'
    for depot, (x, y) in zip(instance.depots, points):
        state = "open" if depot.id in colours else "closed"
        tip = f"{_text(depot.id)} ({state})\nOpening cost {_text(depot.fixed_cost)}"
        yield (
            f'<rect class="{state}" data-tip="{tip}" x="{x - 9:.1f}" y="{y - 9:.1f}" '
            f'width="18" height="18" fill="{colours.get(depot.id, CLOSED)}"/>'
        )
        if len(depots) <= 40:
            yield f'<text class="{state}" x="{x + 13:.1f}" y="{y - 8:.1f}">{_text(depot.id)}</text>'
    yield "</svg>" + ("" if to_scale else "<p>Positions are estimated from the distances.</p>")


def _charts(instance: Instance, report: Report, history: Sequence[Improvement]) -> str:
    picture = io.BytesIO()
    with new_figure(11, 3.2) as figure:
        loads, costs = figure.subplots(1, 2)
        draw_loads(loads, instance, report)
        draw_history(costs, history)
        figure.savefig(picture, format="svg")
    return base64.b64encode(picture.getvalue()).decode()
