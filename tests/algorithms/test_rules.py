"""Each method honours every rule, or else refuses it by name."""

from dataclasses import replace

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS
from tests.backends.test_parity import assert_same_on_both
from tests.fleets import RULES, optimum, ruled

pytestmark = pytest.mark.usefixtures("one_variant")
MIXES = [*([rule] for rule in RULES), RULES]


def cost_by(algorithm, instance, **settings):
    try:
        result = lrp.solve(instance, algorithm, backend="cpu", **settings)
    except lrp.InfeasibleError:
        return None
    assert algorithm == "lns" or result.status == ("optimal" if result.feasible else "infeasible")
    return result.cost if result.feasible else None


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_both_find_the_optimum_of_brute_force(rules):
    found = []
    for seed in range(6 if len(rules) > 1 else 2):
        instance = ruled(seed, rules, customers=4)
        found.append(best := optimum(instance))
        assert cost_by("lns", instance, iterations=40, parameters={"steps": 200}) == pytest.approx(best)
        assert cost_by("mip-flow", instance, parameters={"warm_start": seed % 2 == 1}) == pytest.approx(best)
    assert any(found)


@pytest.mark.parametrize("algorithm", ["lns", "mip-flow"])
def test_a_depot_that_is_forced_open_counts_and_one_that_is_closed_takes_its_vehicles(algorithm):
    instance, limit = ruled(3, ["types", "homes", "windows"], 4, 4), {"iterations": 40} if algorithm == "lns" else {}
    found = cost_by(algorithm, instance, open_depots=["D4"], max_depots=2, **limit)
    assert found == pytest.approx(optimum(replace(instance, max_depots=2), ["D4"]))
    result = lrp.solve(instance, algorithm, closed_depots=["D1"], min_depots=3, backend="cpu", **limit)
    assert result.feasible and [depot.id for depot in result.report.depots] == ["D2", "D3", "D4"]


@pytest.mark.parametrize("algorithm", ["gcm", "mip-node"])
def test_the_others_name_the_rule(algorithm):
    words = "windows", "duration", "distance", "stops", "forbidden", "types", "count", "tied", "least", "greatest"
    for rule, word in zip(RULES, words):
        with pytest.raises(lrp.InputError, match=f"{algorithm} cannot honour .*{word}"):
            lrp.solve(ruled(1, [rule], 9), algorithm)


@pytest.mark.parametrize(
    ("rules", "customers"), [(RULES, 20), (["windows"], 12), (["types", "counts"], 12), (["types"], 1)]
)
def test_a_run_is_the_same_on_cuda(cuda, rules, customers, monkeypatch):
    monkeypatch.setitem(SHORT_RUNS, "lns", {"iterations": 6, "parameters": {"steps": 25, "population": 3}})
    assert_same_on_both(ruled(4, rules, customers, min(customers, 3)), "lns")


@pytest.mark.parametrize(("rules", "customers"), [(RULES, 12), (["windows", "counts"], 5)])
@pytest.mark.parametrize("algorithm", ["hga", "msa", "gails"])
def test_a_papers_run_is_the_same_on_cuda(cuda, algorithm, rules, customers, monkeypatch):
    monkeypatch.setitem(SHORT_RUNS, "msa", {"iterations": 2, "parameters": {"steps": 300}})
    assert_same_on_both(ruled(4, rules, customers), algorithm)


def long_routes():
    """Their customers get merged, and the regions share a fleet."""
    base = lrp.generate(150, 3, seed=2)
    fleet = [lrp.Vehicle(700 + 100 * k, 500, 1 + k / 10, id=f"V{k}", count=3, max_duration=9000) for k in range(2)]
    customers = [
        replace(c, service_time=20, window=(40 * k % 3000, 40 * k % 3000 + 6000)) for k, c in enumerate(base.customers)
    ]
    return replace(base, customers=customers, vehicle=fleet, travel_time=lrp.TravelTime(7), min_depots=3)


def test_merged_stops_are_the_same_on_cuda(cuda, monkeypatch):
    monkeypatch.setitem(
        SHORT_RUNS, "lns", {"iterations": 6, "parameters": {"steps": 8, "region_size": 12, "race_share": 0}}
    )
    assert_same_on_both(long_routes(), "lns")


def test_regions_of_merged_stops_keep_every_rule():
    whole, cut = (lrp.solve(long_routes(), iterations=60, parameters={"region_size": size}) for size in (150, 12))
    assert cut.feasible and whole.feasible and cut.cost < 1.05 * whole.cost


def test_a_checkpoint_resumes_to_the_same_plan_and_knows_the_rules(tmp_path):
    instance, settings = ruled(4, customers=20), {"iterations": 9, "checkpoint": tmp_path / "state.npz"}
    assert lrp.solve(instance, **settings).solution == lrp.solve(instance, **settings).solution
    with pytest.raises(lrp.InputError, match="differs in its instance"):
        lrp.solve(replace(instance, min_depots=1), **settings)
