"""When each route drives, waits and serves."""

import math
from collections.abc import Iterator

from ...model.checker import Report, RouteReport
from ...model.instance import Instance
from ...model.wording import Wording
from ..style import depot_colours
from .map import stop_facts
from .markup import swatch, text, tip

_LEFT, _SPAN, _ROW = 220, 760, 18
_LONGEST_LABEL = 32
_ROUTES_IN_A_PICTURE = 40  # so that none is taller than a page
_DRIVING, _WAITING = "#c9ced4", "#f2c230"


def timeline_markup(instance: Instance, report: Report) -> str:
    if not report.routes or not instance.travel_time:
        return ""
    words, colours, numbered = Wording(instance), depot_colours(report), list(enumerate(report.routes, 1))
    first = min(route.schedule[0].departure for route in report.routes)
    last = max(visit.arrival for route in report.routes for visit in route.schedule)
    step = _tick(max(last - first, 1e-9), instance.units.clock)
    ticks = [step * k for k in range(math.floor(first / step), math.floor(last / step) + 2)]

    def x_of(time: float) -> float:
        return round(_LEFT + _SPAN * (time - ticks[0]) / (ticks[-1] - ticks[0] or 1), 1)

    pictures = []
    for start in range(0, len(numbered), _ROUTES_IN_A_PICTURE):
        part = numbered[start : start + _ROUTES_IN_A_PICTURE]
        height = _ROW * (len(part) + 1) + 4
        lines = [
            f'<path d="M{x_of(tick)} {_ROW}V{height}"/>'
            f'<text x="{x_of(tick)}" y="12" text-anchor="middle">{text(words.time(tick))}</text>'
            for tick in ticks
        ]
        for place, (number, route) in enumerate(part, 1):
            label = f"{number}. {route.depot}" + f", {route.vehicle}" * (
                len(instance.vehicles) > 1 and route.vehicle != route.depot
            )
            blocks = (
                f'<rect x="{x_of(begin)}" y="{4 * thin + 3}" width="{max(x_of(end) - x_of(begin), 1):.1f}" '
                f'height="{13 - 8 * thin}" fill="{colour}" {facts}/>'
                for begin, end, thin, colour, facts in _blocks(words, route, number, colours[route.depot])
            )
            lines.append(
                f'<g data-route="{number}" transform="translate(0 {_ROW * place})">'
                f'<text y="14">{text(_clipped(label))}</text>{"".join(blocks)}</g>'
            )
        pictures.append(
            f'<svg class="timeline" viewBox="0 0 1000 {height}" role="img" aria-label="Timeline of the routes">'
            f"{''.join(lines)}</svg>"
        )
    key = (
        swatch(_DRIVING, "driving"),
        swatch(_WAITING, "waiting"),
        swatch(next(iter(colours.values())), "at a customer, in its depot's colour"),
    )
    return "\n".join(pictures) + f'<p class="key">{"".join(f"<span>{entry}</span>" for entry in key)}</p>'


def _clipped(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _blocks(
    words: Wording, route: RouteReport, number: int, colour: str
) -> Iterator[tuple[float, float, bool, str, str]]:
    leaves, returns = route.schedule[0].departure, route.schedule[-1].arrival
    yield (
        leaves,
        returns,
        True,
        _DRIVING,
        tip(f"Route {number}", f"Leaves {words.time(leaves)}, returns {words.time(returns)}"),
    )
    for stop, (name, visit) in enumerate(zip(route.customers, route.schedule[1:]), 1):
        facts = tip(words.customer(name), *stop_facts(words, route, number, stop))
        if visit.waiting > 1e-9:
            yield visit.arrival, visit.arrival + visit.waiting, True, _WAITING, facts
        yield visit.arrival + visit.waiting, visit.departure, False, colour, facts


def _tick(span: float, is_clock: bool) -> float:
    power = 10.0 ** math.floor(math.log10(span / 10))
    steps = [5, 15, 30, 60, 120, 240, 720] if is_clock and span <= 7200 else [power * digit for digit in (1, 2, 5, 10)]
    return next(step for step in steps if span / step <= 12)
