"""Every method that honours further rules, against brute force on random mixes of them. `--mixes N` runs more."""

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.model.rules import RULES
from lrpspd_gpu.solving.job import ALGORITHMS
from tests.fleets import optimum, random_mix

METHODS = [name for name in ALGORITHMS if all(name in rule.honoured_by for rule in RULES)]
ITERATIONS = {"lns": 100, "hga": 2000, "msa": 5000, "gails": 5000, "mip-flow": None}  # at most


def cost_by(algorithm, instance, best):
    """A heuristic is stopped at the optimum, which it is never told."""
    is_exact = ITERATIONS[algorithm] is None
    try:
        result = lrp.solve(
            instance,
            algorithm,
            iterations=ITERATIONS[algorithm] if best or is_exact else 20,
            parameters={"warm_start": False} if is_exact else {},
            callback=None if is_exact or not best else lambda progress: progress.cost < best + 1e-6,
            backend="cpu",
        )
    except lrp.InfeasibleError:
        return None
    if is_exact:
        assert result.status == ("optimal" if result.feasible else "infeasible")
    return result.cost if result.feasible else None


def test_each_method_finds_the_optimum_or_no_plan_where_there_is_none(mix, one_variant):
    instance = random_mix(mix)
    best = optimum(instance)
    found = {algorithm: cost_by(algorithm, instance, best) for algorithm in METHODS}
    assert found == dict.fromkeys(METHODS, pytest.approx(best))
