"""Kernels that are compiled without a part give what those with it give, where no rule needs it."""

from dataclasses import replace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends import fixed_point
from lrpspd_gpu.backends.cuda.arguments import lay_out
from lrpspd_gpu.backends.structs.lns import WarpChain
from lrpspd_gpu.backends.structs.parts import PARTS
from lrpspd_gpu.benchmarking.resources import TYPICAL
from lrpspd_gpu.model.rules import EXCESSES, RULES
from tests.fleets import amounts, checked_amounts, every_part, fleet_rows, ruled

PARTS_OF = {"stops": (), "distance": ("length",), "arcs": ("closures",), "duration": ("clock",), "types": ("fleet",)}


@pytest.mark.parametrize("rule", PARTS_OF)
def test_an_instance_gets_only_its_own_parts_and_scores_as_the_checker_does(cuda, rule):
    instance = ruled(1, [rule], customers=14)
    rows = fleet_rows(np.random.default_rng(0), instance, 40)
    on_cpu, on_cuda = (lrp.Evaluator(instance, backend) for backend in ("cpu", "cuda"))
    assert on_cpu._engine.fixed.parts == ("stops", *PARTS_OF[rule])
    found = amounts(on_cpu.evaluate(rows))
    np.testing.assert_allclose(found, [checked_amounts(instance, row) for row in rows], rtol=1e-8, atol=1e-4)
    assert np.array_equal(found, amounts(on_cuda.evaluate(rows)))


def test_moves_and_steps_without_a_fleet_do_not_depend_on_the_other_parts(cuda, monkeypatch):
    def answers(backend):
        operators = lrp.Operators(lrp.Evaluator(ruled(1, ["windows", "stops"], customers=14), backend))
        rows = fleet_rows(np.random.default_rng(0), operators.evaluator.instance, 3)
        scores = operators.evaluator.score_moves(rows, operators.random_moves(rows, 60))
        return amounts(scores), operators.improve(rows, 30)

    specialised = answers("cpu")
    np.testing.assert_equal(answers("cuda"), specialised)
    monkeypatch.setattr(fixed_point, "scale_parts", every_part)
    np.testing.assert_equal(answers("cpu")[0], specialised[0])


def test_times_too_wide_for_32_bits_score_as_the_checker_does(cuda):
    base = ruled(1, ["windows", "duration"], customers=14)
    late = [replace(site, window=tuple(edge + 10**7 for edge in site.window)) for site in base.customers[7:]]
    depots = [replace(depot, window=(3, None)) for depot in base.depots]
    instance = replace(base, customers=[*base.customers[:7], *late], depots=depots)
    rows = fleet_rows(np.random.default_rng(0), instance, 40)
    evaluator = lrp.Evaluator(instance, "cpu")
    assert evaluator._engine.host.clock.opens.dtype == np.int64
    found = amounts(evaluator.evaluate(rows))
    np.testing.assert_allclose(found, [checked_amounts(instance, row) for row in rows], rtol=1e-8, atol=1e-4)
    assert np.array_equal(found, amounts(lrp.Evaluator(instance, "cuda").evaluate(rows)))


def test_a_part_that_is_absent_takes_no_scratch():
    sizes = [lay_out((WarpChain,), TYPICAL._replace(parts=tuple(PARTS)[:count]))[1] for count in range(len(PARTS) + 1)]
    assert sizes == sorted(set(sizes)) and sizes[0] < 5 * 1024


def test_each_rule_has_a_part_that_reports_its_excess():
    assert [rule for rule in RULES if rule.excess not in PARTS[rule.part].excesses] == []
    assert sorted(EXCESSES) == sorted(name for part in PARTS.values() for name in part.excesses)


def test_the_highest_penalty_cannot_overflow_where_only_further_rules_have_an_excess():
    base = lrp.generate(100, 2)
    customers = [replace(site, delivery=0, pickup=0) for site in base.customers]
    fixed = fixed_point.to_fixed_point(replace(base, customers=customers, vehicle=lrp.Vehicle(10, max_stops=1)))
    worst = fixed.excess(np.array([[0, 0, 0, 10**6]]))
    assert 0 < int(fixed.penalty_units(worst)[0]) * fixed.max_weight <= 2**60
