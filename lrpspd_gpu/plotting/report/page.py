"""Puts the report's sections together, in the order that a reader needs them."""

import base64
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template

from ...model.checker import Report
from ...model.instance import Instance
from ...model.result import Improvement, Result
from ...model.wording import Wording, counted
from ..cost_history import draw_history
from ..load_profile import draw_loads
from ..style import depot_colours, new_figure
from . import decision
from .map import map_markup
from .markup import Html, bar, bullets, paragraph, section, swatch, table, text
from .timeline import timeline_markup

_MOST_VIOLATIONS = 50


def html_report(instance: Instance, report: Report, history: Sequence[Improvement], result: Result | None) -> str:
    words, today, has_plan = Wording(instance), result.baseline if result else None, bool(report.routes)
    broken = list(report.violations[:_MOST_VIOLATIONS] if has_plan else ())
    broken += [f"and {len(report.violations) - len(broken):,} more"] * (0 < len(broken) < len(report.violations))
    warnings = [line.removeprefix("warning: ") for line in instance.notes if line.startswith("warning: ")]
    notice = f"Reading the input gave {counted(len(warnings), 'warning')}; see the assumptions below." * bool(warnings)
    sections = [
        bullets(broken, "warnings") + paragraph(notice),
        *([decision.alternatives(words, result), decision.costs(words, report, today)] if has_plan else []),
        section("Map", map_markup(instance, report)),
        *([_depots(words, report), _vehicles(words, report)] if has_plan else []),
        section("Assumptions", bullets(warnings, "warnings"), bullets(list(_assumptions(words)))),
        decision.moved_customers(words, today),
        section("Timeline", timeline_markup(instance, report)),
        *([_routes(words, report), _charts(instance, report, history)] if has_plan else []),
    ]
    parts = {
        name: Path(__file__).with_name(f"page.{name}").read_text(encoding="utf-8") for name in ("html", "css", "js")
    }
    return Template(parts.pop("html")).substitute(
        parts,
        title=text(instance.name),
        recommendation=text(words.recommendation(report, today)),
        sections="\n".join(sections),
    )


def _depots(words: Wording, report: Report) -> str:
    colours, costs = depot_colours(report), {depot.id: depot.fixed_cost for depot in words.instance.depots}
    rows = [
        (
            swatch(colours[depot.id], words.depot(depot.id)),
            sum(len(route.customers) for route in report.routes if route.depot == depot.id),
            depot.routes,
            *map(words.load, (depot.delivery, depot.pickup)),
            "no limit" if depot.capacity is None else words.load(depot.capacity),
            bar(max(depot.delivery, depot.pickup), depot.capacity),
            words.money(costs[depot.id]),
        )
        for depot in report.depots
    ]
    closed = [key for key in costs if key not in colours]
    headers = "Open depot", ">Customers", ">Routes", ">Delivery", ">Pickup", ">Capacity", ">Use", ">Cost"
    return section("Depots", table(headers, rows), paragraph(f"Not opened: {words.depots(closed)}." * bool(closed)))


def _vehicles(words: Wording, report: Report) -> str:
    rows = []
    for kind in words.instance.vehicles:
        routes = [route for route in report.routes if route.vehicle == kind.id]
        distance, peaks = sum(route.distance for route in routes), [max(route.loads) for route in routes]
        if routes or len(words.instance.vehicles) <= 20:
            used = f"{len(routes)}" + f" of {kind.count}" * (kind.count is not None)
            room = "no limit" if kind.capacity is None else words.load(kind.capacity)
            use = bar(sum(peaks) / len(peaks), kind.capacity) if routes else ""
            cost = words.money(float(kind.fixed_cost * len(routes) + kind.cost_per_distance * distance))
            rows.append((kind.id, used, room, use, words.distance(distance), cost))
    return section("Vehicles", table(("Type", ">In use", ">Capacity", ">Mean peak load", ">Distance", ">Cost"), rows))


def _routes(words: Wording, report: Report) -> str:
    fleet, is_timed = {kind.id: kind for kind in words.instance.vehicles}, bool(words.instance.travel_time)
    is_mixed, rows = len(fleet) > 1, []
    for number, route in enumerate(report.routes, 1):
        hours = (
            [f"{words.time(route.schedule[0].departure)}–{words.time(route.schedule[-1].arrival)}"] if is_timed else []
        )
        load = Html(f"{text(words.load(max(route.loads)))}<br>{bar(max(route.loads), fleet[route.vehicle].capacity)}")
        stops = " → ".join(map(words.customer, route.customers))
        rows.append(
            (
                number,
                words.depot(route.depot),
                *[route.vehicle] * is_mixed,
                words.distance(route.distance),
                *hours,
                load,
                stops,
            )
        )
    headers = ">Route", "Depot", *["Vehicle"] * is_mixed, ">Distance", *[">Time"] * is_timed, ">Peak load", "Stops"
    return section("Routes", table(headers, rows, linked=True))


def _assumptions(words: Wording) -> Iterator[str]:
    instance = words.instance
    yield "All costs are for the same period, in which each route is driven once."
    for kind in instance.vehicles[:20]:
        limits = (
            ("distance", words.distance),
            ("duration", words.duration),
            ("stops", lambda count: counted(count, "stop")),
        )
        most = [say(limit) for name, say in limits if (limit := getattr(kind, f"max_{name}")) is not None]
        name = f"A vehicle of type {kind.id}" if len(instance.vehicles) > 1 else "A vehicle"
        rate = (
            f"{kind.cost_per_distance:g} {instance.units.currency}".strip()
            + f" for each {instance.units.distance or 'unit of distance'}"
        )
        yield (
            f"{name} costs {words.money(kind.fixed_cost)} for a route, and {rate}."
            + f" A route is at most {', '.join(most)}." * bool(most)
        )
    if instance.min_depots:
        yield f"At least {counted(instance.min_depots, 'depot')} must be open."
    if instance.max_depots:
        yield f"At most {counted(instance.max_depots, 'depot')} may be open."
    if instance.distance.matrix is None:
        yield "Distances are straight lines, so the roads will be longer."
    yield from (line.strip() for line in instance.notes if not line.startswith("warning: "))


def _charts(instance: Instance, report: Report, history: Sequence[Improvement]) -> str:
    picture = io.BytesIO()
    with new_figure(11, 3.2) as figure:
        loads, costs = figure.subplots(1, 2)
        draw_loads(loads, instance, report)
        draw_history(costs, history)
        figure.savefig(picture, format="svg")
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture.getvalue()).decode()}"
    return section("Loads and search", f'<img alt="Load along each route, and cost over time" src="{source}">')
