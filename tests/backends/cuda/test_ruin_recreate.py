"""Ruin and recreate on CUDA, where a route, a string or the list of removed stops is longer than a warp."""

from dataclasses import replace

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS
from tests.backends.test_parity import assert_same_on_both
from tests.support import awkward


@pytest.mark.parametrize("blink_rate", [0, 0.5])
def test_long_routes_and_large_ruins_give_the_same(emulate, blink_rate, monkeypatch):
    emulate()
    instance = awkward(6, 80, 2)
    capacity = sum(customer.delivery for customer in instance.customers) * 0.6
    ruins = {"mean_removed": 60, "max_string": 50, "blink_rate": blink_rate, "reroot_rate": 0.2}
    parameters = {"steps": 5, "population": 1, "race_share": 0, **ruins}
    monkeypatch.setitem(SHORT_RUNS, "lns", {"iterations": 3, "parameters": parameters})
    assert_same_on_both(replace(instance, vehicle=lrp.Vehicle(capacity, 20)), "lns")
