"""An argument of another type works as meant, or is refused by its name."""

from pathlib import Path

import numpy as np
import pytest

import lrpspd_gpu as lrp
from tests.support import rectangle

INSTANCE = rectangle()
VAN = lrp.Vehicle(500)
SITES = INSTANCE.depots, INSTANCE.customers
ONE = {"delivery": [1], "depot_costs": [0], "distances": [[0, 1], [1, 0]], "vehicle": VAN}
FRAMES = (
    {"id": ["c"], "x": [1], "y": [1], "delivery": [1], "pickup": [1]},
    {"id": ["d"], "x": [0], "y": [0], "capacity": [5], "fixed_cost": [1]},
)
PLAN = lrp.Solution([lrp.Route("B", ["p", "q", "r"])])
REFUSED = [
    ("instance must be", lambda: lrp.solve("example")),
    ("instance must be", lambda: lrp.solve_islands("example", islands=2)),
    ("instance must be", lambda: lrp.check("example", PLAN)),
    ("instance must be", lambda: lrp.plot("example")),
    ("instance must be", lambda: lrp.write_instance("out.json", INSTANCE)),
    ("instance must be", lambda: lrp.write_solution("example", PLAN, "out.json")),
    ("instance must be", lambda: lrp.read_solution("plan.sol", "example")),
    ("instance must be", lambda: lrp.Solution.from_row([0, 2], INSTANCE)),
    ("instance must be", lambda: lrp.write_mip("example", "model.lp")),
    ("source must be", lambda: lrp.read(INSTANCE)),
    ("customers must be text", lambda: lrp.read(customers=FRAMES[0], depots=FRAMES[1])),
    ("time limit: expected a plain", lambda: lrp.solve(INSTANCE, time_limit=np.timedelta64(1, "s"))),
    ("travel time matrix, row 1", lambda: lrp.TravelTime(matrix=np.ones((2, 2), "m8[s]"))),
    ("the metric is", lambda: lrp.Distance(np.ones((2, 2)))),
    ("path must be", lambda: lrp.write_solution(INSTANCE, "out.json", PLAN)),
    ("path must be", lambda: lrp.read_solution(INSTANCE)),
    ("parameters must be", lambda: lrp.solve(INSTANCE, parameters=["a=1"])),
    ("threads must be", lambda: lrp.solve(INSTANCE, threads="2")),
    ("the backend is", lambda: lrp.solve(INSTANCE, backend=np)),
    ("the algorithm is", lambda: lrp.solve(INSTANCE, ["lns"])),
    ("closed_depots: an id", lambda: lrp.solve(INSTANCE, closed_depots=INSTANCE.depots)),
    ("checkpoint must be", lambda: lrp.solve(INSTANCE, checkpoint=True)),
    ("initial: expected", lambda: lrp.solve(INSTANCE, initial="plan.json")),
    ("checkpoint is for", lambda: lrp.solve_islands(INSTANCE, islands=2, checkpoint="state.npz")),
    ("scheduler must be", lambda: lrp.solve_islands(INSTANCE, islands=2, scheduler=8786)),
    ("campaign must be", lambda: lrp.run_campaign("campaign.toml", "out")),
    ("folder must be", lambda: lrp.run_campaign(lrp.Campaign(["example"]), None)),
    ("each of the instances", lambda: lrp.Campaign([INSTANCE]).trials()),
    ("instances must be", lambda: lrp.Campaign(INSTANCE).trials()),
    ("algorithms: expected", lambda: lrp.Campaign(["example"], [["lns"]]).trials()),
    ("customers must be a data frame", lambda: lrp.from_frames("customers.csv", "depots.csv", vehicle=VAN)),
    ("depots must be a data frame", lambda: lrp.from_frames(FRAMES[0], [{"id": "d"}], vehicle=VAN)),
    ("depots, column 'id'", lambda: lrp.from_frames(FRAMES[0], {"id": "d", "x": 0}, vehicle=VAN)),
    ("vehicle, if", lambda: lrp.from_frames(*FRAMES, vehicle=500)),
    ("columns must", lambda: lrp.from_frames(*FRAMES, vehicle=VAN, columns=["id"])),
    ("windows: expected plain", lambda: lrp.from_arrays(**ONE, speed=1, windows=np.array([[8, 10]], "m8[h]"))),
    ("service_times: expected plain", lambda: lrp.from_arrays(**ONE, service_times=np.array([5], "m8[ns]"))),
    ("durations: expected plain", lambda: lrp.from_arrays(**ONE, durations=np.ones((2, 2), "m8[m]"))),
    ("windows must be", lambda: lrp.from_arrays(**ONE, speed=1, windows=[[8, 10], None])),
    ("window: expected plain", lambda: lrp.Customer("c", window=np.array([8, 10], "m8[h]"))),
    ("depots, entry 1: expected a Depot", lambda: lrp.Instance(*SITES[::-1])),
    ("distance must be", lambda: lrp.Instance(*SITES, VAN, np.ones((5, 5)))),
    ("travel_time must be", lambda: lrp.Instance(*SITES, VAN, travel_time=30)),
    ("customers must be a list", lambda: lrp.Route("D1", "C12")),
    ("customers must be a list", lambda: lrp.Route("D1", "Utrecht")),
    ("forced_open must be a list", lambda: lrp.Solution([], "D1")),
    ("routes, entry 1", lambda: lrp.Solution([("A", ["p"])])),
    ("row must be", lambda: lrp.Solution.from_row(INSTANCE, np.zeros((2, 4), int))),
]


@pytest.mark.parametrize(("message", "call"), REFUSED, ids=[message for message, _ in REFUSED])
def test_it_is_refused_by_its_name(message, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lrp.InputError, match=message):
        call()
    assert not list(tmp_path.iterdir())


def test_an_empty_list_stands_for_no_choices():
    assert lrp.solve(INSTANCE, parameters=[], iterations=1).feasible
    assert lrp.from_frames(*FRAMES, vehicles=VAN, columns=[]).vehicle == VAN


def test_it_works_as_meant():
    assert lrp.Instance(*SITES, name=None).name == "unnamed"
    assert lrp.solve(INSTANCE, open_depots=None, iterations=1).feasible
    assert lrp.Instance(*SITES, VAN, distance="haversine").distance.metric == "haversine"
    assert lrp.Instance(*map(iter, SITES), name=Path("a")).name == "a"
    assert lrp.from_frames(*FRAMES, vehicles=VAN).vehicle == VAN
    assert lrp.Route(1, np.array([2, 3])) == lrp.Route("1", ["2", "3"])
    trials = lrp.Campaign(Path("example"), "lns", np.array([4, 7]), parameters=None).trials()
    assert [(trial.variant, trial.job.seed) for trial in trials] == [("lns", 4), ("lns", 7)]


@pytest.mark.parametrize("text", ["AB", "123"])
def test_text_may_stand_for_ids_of_one_character(text):
    with pytest.warns(UserWarning, match=f"is read as {len(text)} ids") as said:
        assert lrp.Route("D", text).customers == tuple(text)
    assert said[0].filename == __file__
