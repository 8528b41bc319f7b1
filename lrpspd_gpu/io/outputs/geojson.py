"""A plan as GeoJSON: a line for each route, and a point for each site."""

from typing import Any

from ...model.checker import Report
from ...model.instance import Instance, node_numbers
from ...model.parts import Site


def geojson_document(instance: Instance, report: Report) -> dict[str, Any]:
    depots, customers = node_numbers(instance)
    opened = {depot.id for depot in report.depots}
    features, visits = [], {}
    for number, route in enumerate(report.routes, 1):
        nodes = [depots[route.depot], *(customers[name] for name in route.customers), depots[route.depot]]
        line = [_position(instance.sites[node]) for node in nodes]
        facts: dict[str, Any] = {"depot": route.depot, "distance": route.distance, "vehicle": route.vehicle}
        facts |= {"duration": route.duration} if route.schedule else {}
        features.append(_feature("LineString", line, kind="route", route=number, **facts))
        for stop, name in enumerate(route.customers, 1):
            visits[name] = {"route": number, "stop": stop, "load_after": route.loads[stop]}
            visits[name] |= route.schedule[stop]._asdict() if route.schedule else {}
    for depot in instance.depots:
        facts = {"open": depot.id in opened, "capacity": depot.capacity, "fixed_cost": depot.fixed_cost}
        features.append(_feature("Point", _position(depot), kind="depot", id=depot.id, name=depot.name, **facts))
    for site in instance.customers:
        facts = {"delivery": site.delivery, "pickup": site.pickup, **visits.get(site.id, {})}
        features.append(_feature("Point", _position(site), kind="customer", id=site.id, name=site.name, **facts))
    return {"type": "FeatureCollection", "feasible": report.feasible, "cost": report.cost, "features": features}


def _position(site: Site) -> list[float | None]:
    assert site.x is not None
    return [site.x if abs(site.x) <= 180 else (site.x + 180) % 360 - 180, site.y]


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
