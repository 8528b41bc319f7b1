"""Generated instances with further rules, to time and to compare their kernels."""

from dataclasses import replace

import numpy as np

from ..model.distance import TravelTime
from ..model.instance import Instance


def with_windows(instance: Instance) -> Instance:
    """Each customer can be reached in time on its own."""
    reach = int(np.ceil(instance.distances().max()))
    opens = np.random.default_rng(0).integers(0, 4 * reach, instance.num_customers).tolist()
    customers = [
        replace(site, service_time=5, window=(first, first + reach)) for site, first in zip(instance.customers, opens)
    ]
    depots = [replace(depot, window=(0, 7 * reach)) for depot in instance.depots]
    return replace(instance, customers=customers, depots=depots, travel_time=TravelTime(1))


def with_all_rules(instance: Instance) -> Instance:
    reach, large = int(np.ceil(instance.distances().max())), instance.vehicle
    small = replace(large, id="small", fixed_cost=large.fixed_cost / 2, count=2, max_stops=3, max_distance=2 * reach)
    return replace(with_windows(instance), vehicle=[small, replace(large, max_duration=4 * reach)], min_depots=2)
