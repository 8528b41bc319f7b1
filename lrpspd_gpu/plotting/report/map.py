"""The map, with its legend and scale. The page's script zooms it."""

from collections.abc import Iterator

import numpy as np

from ...model.checker import Report, RouteReport
from ...model.distance import EARTH_RADIUS_KM
from ...model.instance import Instance, node_numbers
from ...model.wording import Wording
from ..style import CLOSED, depot_colours, map_points
from .markup import swatch, text, tip

_WIDTH, _TALLEST, _MARGIN = 1000, 760, 50
_MOST_LABELS = 30


def map_markup(instance: Instance, report: Report) -> str:
    words, (points, to_scale), colours = Wording(instance), map_points(instance), depot_colours(report)
    spans, room = np.ptp(points, axis=0), np.array([_WIDTH, _TALLEST]) - 2 * _MARGIN
    unit = (spans / room).max() or 1  # of the coordinates, for one of the picture
    height = max(spans[1] / unit + 2 * _MARGIN, 360)
    placed = ((points - points.min(axis=0) - spans / 2) / [unit, -unit] + [_WIDTH / 2, height / 2]).round(2).tolist()
    is_globe, units = instance.distance.metric == "haversine", instance.units
    scale = unit * (np.radians(EARTH_RADIUS_KM) if is_globe else 1) if to_scale else 0
    name = (
        "km"
        if is_globe
        else units.distance
        if instance.distance.matrix is None and units.distance
        else "coordinate units"
    )
    legend: list[str] = [swatch(colour, words.depot(key)) for key, colour in list(colours.items())[:_MOST_LABELS]]
    legend += [swatch(CLOSED, "closed depot")] * (len(colours) < instance.num_depots)
    legend += ["■ depot", "● customer", *["Positions are estimated from the distances."] * (not to_scale)]
    return (
        f'<figure><div id="frame"><svg id="map" viewBox="0 0 {_WIDTH} {height:.0f}" data-scale="{scale:.6g}" '
        f'data-unit="{text(name)}" role="img" aria-label="Map of the routes">\n'
        + "\n".join([*_routes_and_customers(instance, report, placed), *_depots(instance, report, placed)])
        + '</svg><div id="zoom"><button title="Zoom in">+</button><button title="Zoom out">−</button>'
        '<button title="Show all">⌂</button></div><div id="scale" hidden></div></div>'
        f'<figcaption id="legend">{"".join(f"<span>{entry}</span>" for entry in legend)}</figcaption></figure>'
    )


def stop_facts(words: Wording, route: RouteReport, number: int, stop: int) -> list[str]:
    facts = [f"Route {number}, stop {stop}, load after {words.load(route.loads[stop])}"]
    if route.schedule:
        arrival, waiting, departure = route.schedule[stop]
        waits = f", waits {words.duration(waiting)}" * (waiting > 1e-9)
        facts.append(f"Arrives {words.time(arrival)}{waits}, leaves {words.time(departure)}")
    return facts


def _routes_and_customers(instance: Instance, report: Report, points: list[list[float]]) -> Iterator[str]:
    words, (depots, customers), colours, visits = Wording(instance), node_numbers(instance), depot_colours(report), {}
    size = float(np.clip(80 / np.sqrt(len(customers)), 2, 6))
    for number, route in enumerate(report.routes, 1):
        corners = " ".join("{},{}".format(*points[customers[name]]) for name in route.customers)
        ends = (
            points[node]
            for node in (customers[route.customers[0]], depots[route.depot], customers[route.customers[-1]])
        )
        facts = tip(
            f"Route {number} from {words.depot(route.depot)}",
            f"{words.distance(route.distance)}, peak load {words.load(max(route.loads))}",
        )
        # The legs to and from the depot are fainter, or they would hide the routes.
        yield (
            f'<g data-route="{number}" {facts} stroke="{colours[route.depot]}" stroke-width="{size / 3:.1f}">'
            f'<polyline class="legs" points="{" ".join(f"{x},{y}" for x, y in ends)}"/>'
            f'<polyline points="{corners}"/></g>'
        )
        for stop, name in enumerate(route.customers, 1):
            visits[name] = number, colours[route.depot], stop_facts(words, route, number, stop)
    for site in instance.customers:
        number, colour, visit = visits.get(site.id, (0, CLOSED, ["Not visited"]))
        facts = tip(
            words.customer(site.id), f"Delivery {words.load(site.delivery)}, pickup {words.load(site.pickup)}", *visit
        )
        x, y = points[customers[site.id]]
        yield f'<circle data-route="{number}" {facts} cx="{x}" cy="{y}" r="{size:.1f}" fill="{colour}"/>'


def _depots(instance: Instance, report: Report, points: list[list[float]]) -> Iterator[str]:
    words, colours = Wording(instance), depot_colours(report)
    for depot, (x, y) in sorted(zip(instance.depots, points), key=lambda pair: pair[0].id in colours):
        state = "open" if depot.id in colours else "closed"
        facts = tip(f"{words.depot(depot.id)} ({state})", f"Opening cost {words.money(depot.fixed_cost)}")
        is_labelled = (len(colours) if depot.id in colours else instance.num_depots) <= _MOST_LABELS
        side = 'x="-12" text-anchor="end"' if x > 0.8 * _WIDTH else 'x="12"'
        name = f'<text {side} y="-8">{text((depot.name or depot.id)[:40])}</text>' * is_labelled
        yield (
            f'<g transform="translate({x} {y})"><g class="depot {state}"><rect {facts} x="-8" y="-8" width="16" '
            f'height="16" fill="{colours.get(depot.id, CLOSED)}"/>{name}</g></g>'
        )
