"""A fingerprint of an instance's data."""

import hashlib
import json

from .instance import Instance


def instance_digest(instance: Instance) -> str:
    """A digest of the data, so that an edited file is not mixed with its old results."""
    rule = instance.distance
    sites = [[site.id, site.x, site.y] for site in instance.sites]
    amounts = [[d.capacity, d.fixed_cost] for d in instance.depots] + [
        [c.delivery, c.pickup] for c in instance.customers
    ]
    vehicle = [instance.vehicle.capacity, instance.vehicle.fixed_cost, instance.vehicle.cost_per_distance]
    digest = hashlib.sha256(
        json.dumps([sites, amounts, vehicle, rule.metric, rule.scale, rule.rounding, rule.decimals]).encode()
    )
    digest.update(b"" if rule.matrix is None else rule.matrix.data)
    return digest.hexdigest()
