"""Changes to an instance that put its numbers far from 1, or far from each other."""

from dataclasses import replace

import numpy as np

import lrpspd_gpu as lrp

EPOCH = 1_767_225_600


def power(random, low, high):
    return 10.0 ** int(random.integers(low, high + 1))


def one_of(random, items):
    return items[random.integers(len(items))]


def times(value, factor):
    return None if value is None else value * factor


def with_sites(instance, change):
    return replace(
        instance,
        depots=[change(site) for site in instance.depots],
        customers=[change(site) for site in instance.customers],
    )


def with_fleet(instance, change):
    return replace(instance, vehicle=[change(kind) for kind in instance.vehicles])


def travel_times(instance):
    rule = instance.travel_time
    return instance.distances() / rule.speed if rule.speed else np.array(rule.matrix, float)


def moved(site, shift):
    return replace(site, window=site.window and tuple(None if edge is None else edge + shift for edge in site.window))


def later(instance, random):
    shift = one_of(random, [EPOCH, 1000 * EPOCH, power(random, 4, 15)])
    return with_sites(instance, lambda site: moved(site, shift))


def later_with_some_windows_absent(instance, random):
    return with_sites(
        later(instance, random), lambda site: replace(site, window=None) if random.random() < 0.5 else site
    )


def in_two_seasons(instance, random):
    gap = power(random, 4, 13)
    customers = [moved(site, gap * (index % 2)) for index, site in enumerate(instance.customers)]
    depots = [replace(site, window=(0, one_of(random, [None, gap + 250]))) for site in instance.depots]
    return replace(instance, depots=depots, customers=customers)


def in_other_time_units(instance, random):
    factor = power(random, -12, 12)
    customers = [replace(site, service_time=site.service_time * factor) for site in instance.customers]
    instance = replace(
        instance, customers=customers, travel_time=lrp.TravelTime(matrix=travel_times(instance) * factor)
    )
    instance = with_fleet(instance, lambda kind: replace(kind, max_duration=times(kind.max_duration, factor)))
    return with_sites(
        instance, lambda site: replace(site, window=site.window and tuple(times(edge, factor) for edge in site.window))
    )


def in_other_distance_units(instance, random):
    factor = power(random, -12, 12)
    travel_time = lrp.TravelTime(matrix=travel_times(instance))
    instance = replace(instance, distance=lrp.Distance(matrix=instance.distances() * factor), travel_time=travel_time)
    return with_fleet(instance, lambda kind: replace(kind, max_distance=times(kind.max_distance, factor)))


def in_other_money(instance, random):
    factor = power(random, -15, 20)
    depots = [replace(site, fixed_cost=site.fixed_cost * factor) for site in instance.depots]
    return with_fleet(
        replace(instance, depots=depots),
        lambda kind: replace(
            kind, fixed_cost=kind.fixed_cost * factor, cost_per_distance=kind.cost_per_distance * factor
        ),
    )


def in_other_load_units(instance, random):
    factor = power(random, -12, 15) / one_of(random, [1, 7])
    customers = [replace(c, delivery=c.delivery * factor, pickup=c.pickup * factor) for c in instance.customers]
    depots = [replace(site, capacity=times(site.capacity, factor)) for site in instance.depots]
    instance = replace(instance, depots=depots, customers=customers)
    return with_fleet(instance, lambda kind: replace(kind, capacity=times(kind.capacity, factor)))


def with_far_deadlines(instance, random):
    def change(site):
        opens = site.window[0] if site.window else 0
        return replace(site, window=(opens, (opens + 1) * power(random, 6, 20))) if random.random() < 0.4 else site

    return with_sites(instance, change)


def with_a_vehicle_of_huge_limits(instance, random):
    first, *others = instance.vehicles
    names = [name for name in ("capacity", "max_distance", "max_duration") if getattr(first, name)]
    huge = {name: getattr(first, name) * power(random, 5, 18) for name in names}
    return replace(instance, vehicle=[replace(first, **huge), *others])


def with_a_huge_customer(instance, random):
    size = power(random, 5, 15)
    first, *others = instance.customers
    depots = [replace(site, capacity=site.capacity + size) for site in instance.depots]
    instance = replace(instance, depots=depots, customers=[replace(first, delivery=size), *others])
    first, *others = instance.vehicles
    return replace(instance, vehicle=[replace(first, capacity=first.capacity + size), *others])


def with_huge_arcs(instance, random):
    matrix = instance.distances()
    matrix[(random.random(matrix.shape) < one_of(random, [0.2, 0.6])) & (matrix > 0)] = power(random, 4, 18)
    return replace(instance, distance=lrp.Distance(matrix=matrix))


def with_huge_costs(instance, random):
    cost = power(random, 6, 20)
    depots = [replace(site, fixed_cost=one_of(random, [site.fixed_cost, cost])) for site in instance.depots]
    first, *others = instance.vehicles
    dear = replace(first, **{one_of(random, ["fixed_cost", "cost_per_distance"]): cost})
    return replace(instance, depots=depots, vehicle=[dear, *others])


OF_CAPACITIES_AND_COSTS = [
    in_other_distance_units,
    in_other_money,
    in_other_load_units,
    with_a_vehicle_of_huge_limits,
    with_a_huge_customer,
    with_huge_arcs,
    with_huge_costs,
]
OF_TIMES = [later, later_with_some_windows_absent, in_two_seasons, in_other_time_units, with_far_deadlines]
CHANGES = OF_TIMES + OF_CAPACITIES_AND_COSTS
