import math

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.model.separation import separate_demands


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("X", [(7, 93), (4, 6), (15, 0)]),
        ("Y", [(93, 7), (6, 4), (0, 15)]),
        ("Z", [(100, 80), (10, 12), (15, 12)]),
        ("W", [(100, 17), (10, 17), (15, 3)]),
    ],
)
def test_demand_rules_take_exact_ceilings(rule, expected):
    # 0.07 * 100 is just above 7 in floating point, and W's first two pickups are capped.
    instance = lrp.from_arrays(
        delivery=[100, 10, 15],
        customer_points=[(7, 100), (-3, 1), (2, 2)],
        depot_costs=[0],
        depot_points=[(0, 0)],
        vehicle=lrp.Vehicle(17 if rule == "W" else 200),
    )
    assert [(c.delivery, c.pickup) for c in separate_demands(instance, rule).customers] == expected


@pytest.mark.parametrize("value", [-1, math.nan, math.inf, "3", None, True, 1e200])
def test_a_bad_amount_names_its_customer(value):
    with pytest.raises(lrp.InputError, match="customer 'c', delivery"):
        lrp.Customer("c", 0, 0, value)


def test_sizes_beyond_the_limits_are_refused_before_any_work():
    with pytest.raises(lrp.InputError, match="limit of 25,000"):
        lrp.generate(10**12, 5)


def test_generators_are_seeded():
    assert lrp.generate(30, 4, seed=1, clusters=3).customers == lrp.generate(30, 4, seed=1, clusters=3).customers
    assert lrp.generate(30, 4, seed=1).customers != lrp.generate(30, 4, seed=2).customers
    instance = lrp.generate_derbel("M3", demand_ratio=0.3)
    assert (instance.num_customers, instance.num_depots, instance.vehicle.capacity) == (30, 10, None)
    assert sum(c.delivery for c in instance.customers) / sum(d.capacity for d in instance.depots) == pytest.approx(
        0.3, abs=0.01
    )
