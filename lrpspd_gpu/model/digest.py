"""A fingerprint of an instance's data."""

import hashlib
import json
from dataclasses import asdict

from .distance import TravelTime
from .instance import Instance
from .rules import further_rules


def instance_digest(instance: Instance) -> str:
    """A digest of the data, so that an edited file is not mixed with its old results."""
    rule = instance.distance
    sites = [[site.id, site.x, site.y] for site in instance.sites]
    amounts = [[d.capacity, d.fixed_cost] for d in instance.depots] + [
        [c.delivery, c.pickup] for c in instance.customers
    ]
    first = instance.vehicles[0]
    vehicle = [first.capacity, first.fixed_cost, first.cost_per_distance]
    digest = hashlib.sha256(
        json.dumps([sites, amounts, vehicle, rule.metric, rule.scale, rule.rounding, rule.decimals]).encode()
    )
    digest.update(b"" if rule.matrix is None else rule.matrix.data)
    if further_rules(instance):
        timing = instance.travel_time or TravelTime(1)
        clocks = [[site.window for site in instance.sites], [c.service_time for c in instance.customers], timing.speed]
        counts = [instance.min_depots, instance.max_depots]
        digest.update(json.dumps([[asdict(kind) for kind in instance.vehicles], clocks, counts]).encode())
        digest.update(b"" if timing.matrix is None else timing.matrix.data)
    return digest.hexdigest()
