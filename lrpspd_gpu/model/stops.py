"""A plan as a table with a row for each stop."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from .checker import Report
from .instance import Instance, node_numbers
from .numbers import clock_time


def stop_rows(instance: Instance, report: Report, as_text: bool = True) -> Iterator[list[Any]]:
    """The header, then each route from its depot and back. On return the vehicle unloads.

    With `as_text`, clock times are written as such, and not as minutes.
    """
    axes, is_timed = (
        ["lon", "lat"] if instance.distance.metric == "haversine" else ["x", "y"],
        bool(instance.travel_time),
    )
    timing = ["arrival", "waiting", "departure", "window_opens", "window_closes"] * is_timed
    yield [
        "route",
        "depot",
        "stop",
        "kind",
        "id",
        *axes,
        "delivery",
        "pickup",
        "load_after",
        "name",
        "distance",
        "distance_so_far",
        "vehicle",
        *timing,
    ]
    depots, customers = node_numbers(instance)

    def when(time: float | None) -> Any:
        return clock_time(time) if time is not None and as_text and instance.units.clock else time

    for number, route in enumerate(report.routes, 1):
        nodes, legs = (
            [depots[route.depot], *(customers[name] for name in route.customers), depots[route.depot]],
            (0, *route.legs),
        )
        for stop, (node, load, leg, so_far) in enumerate(zip(nodes, (*route.loads, 0), legs, accumulate(legs))):
            site = instance.sites[node]
            amounts = getattr(site, "delivery", None), getattr(site, "pickup", None)
            row = [
                number,
                route.depot,
                stop,
                "depot" if node < len(depots) else "customer",
                site.id,
                site.x,
                site.y,
                *amounts,
            ]
            row += [load, site.name, leg, so_far, route.vehicle]
            if is_timed:
                arrival, waiting, departure = route.schedule[stop]
                row += [when(arrival), waiting, when(departure), *map(when, site.window or (None, None))]
            yield row
