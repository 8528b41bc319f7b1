"""The best plans with different depots, and the saving against today's."""

import itertools
import json
import re
from dataclasses import replace

import openpyxl
import pytest

import lrpspd_gpu as lrp
from tests.fleets import optimum, ruled
from tests.support import ROOT, awkward, rectangle


@pytest.mark.parametrize("make", [lambda: awkward(3, 4, 3), lambda: ruled(1, ["windows"], 4, 3)])
def test_they_are_the_best_sets_of_brute_force(make):
    instance, costs = make(), {}
    ids = [depot.id for depot in instance.depots]
    for chosen in itertools.chain(*(itertools.combinations(ids, size) for size in (1, 2, 3))):
        only = [replace(kind, depots=chosen) for kind in instance.vehicles]
        if cost := optimum(replace(instance, vehicle=only, min_depots=len(chosen))):
            costs[chosen] = cost
    result = lrp.solve(instance, iterations=20, alternatives=4, parameters={"steps": 200})
    assert [other.cost for other in result.alternatives] == pytest.approx(sorted(costs.values())[:4])
    assert all(other.cost == pytest.approx(costs[other.depots]) for other in result.alternatives)
    assert result.alternatives[0].solution == result.solution


def test_forced_depots_hold_in_every_alternative():
    result = lrp.solve(
        lrp.generate(30, 6), iterations=20, alternatives=5, open_depots=["D1"], closed_depots=["D2"], max_depots=3
    )
    sets = {other.depots for other in result.alternatives}
    assert len(sets) == 5 and all("D1" in depots and "D2" not in depots and len(depots) <= 3 for depots in sets)
    with pytest.raises(lrp.InputError, match="hga cannot search for alternatives"):
        lrp.solve(rectangle(), "hga", alternatives=2)


def test_the_saving_against_today_by_hand(lrpspd, tmp_path):
    lrp.write_instance(rectangle(), "network.json")
    lrp.write_solution(rectangle(), lrp.Solution([lrp.Route("A", "pq"), lrp.Route("B", "r")]), "today.json")
    outputs = "-o", "plan.json", "-o", "plan.xlsx"
    printed = lrpspd(
        "solve", "network.json", "--initial", "today.json", "--alternatives", 9, "--iterations", 5, *outputs
    )[1]
    assert (
        "Alternatives (3; no more" in printed
        and "p: from A to B" in printed
        and "opening 100.00 + vehicles 20.00" in printed
    )
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert plan["saving"]["total"] == pytest.approx(246 - plan["cost"]) and plan["baseline"]["moved"] == {
        "p": ["A", "B"],
        "q": ["A", "B"],
    }
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["stops", "depots", "summary", "customers", "alternatives"]
    assert [(row[0], row[2], row[-1]) for row in book["customers"].values][1:] == [
        ("p", "B", "A"),
        ("q", "B", "A"),
        ("r", "B", "B"),
    ]
    assert lrpspd("plot", "network.json", "plan.json", "-o", "report.html")[0] == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.search(
        "Open B, and drive 1 route, for .* less than today.*Alternatives.*Saving against today", page, re.DOTALL
    )


def test_a_driver_can_follow_the_stops(lrpspd, tmp_path):
    assert lrpspd("solve", ROOT / "data/fleet", "--speed", 45, "--iterations", 20, "-o", "plan.xlsx")[0] == 0
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["stops"].values
    stops = [stop for row in rows if (stop := dict(zip(header, row)))["kind"] == "customer"]
    assert all(stop["name"] and stop["vehicle"] and stop["distance"] > 0 for stop in stops)
    assert all(stop["arrival"] <= stop["window_closes"] and stop["window_opens"] < stop["departure"] for stop in stops)
