"""Users' generators, callbacks, and the habits of Python."""

import inspect
import json
import math
import pickle
import re
import signal
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

import lrpspd_gpu as lrp
from tests.support import EVERY, ROOT, awkward, timed

FAILING = """
def search(ops, rounds=2):
    for _ in range(rounds):
        yield ops.construct(4)
    return 1 / 0
"""


def climb(ops, size=3):
    rows = ops.construct(size) if ops.initial is None else ops.initial
    while True:
        yield (rows := ops.improve(rows, 50))


def test_a_generator_gets_limits_history_and_the_checker():
    instance = awkward(1, 20, 3)
    first, again = (lrp.solve(instance, climb, iterations=5, seed=2, parameters={"size": 4}) for _ in range(2))
    assert first.solution == again.solution and first.cost == lrp.check(instance, first).cost == first.history[-1].cost
    assert (first.status, first.iterations, first.settings["algorithm"]) == ("iteration limit", 5, "climb")
    assert lrp.solve(instance, climb, initial=first, iterations=1).cost <= first.cost
    assert lrp.solve(timed(), climb, time_limit=0.05, closed_depots=["A"]).report.depots[0].id == "B"
    finite = lrp.solve(instance, lambda ops: ((ops.construct(2, "string"), "string") for _ in range(3)))
    assert (finite.status, finite.iterations, finite.feasible) == ("finished", 3, True)


def test_ctrl_c_keeps_the_best_row():
    def interrupted(ops):
        yield ops.construct(2)
        signal.raise_signal(signal.SIGINT)
        yield ops.improve(ops.construct(500), 10**9)

    result = lrp.solve(awkward(1, 20, 3), interrupted, time_limit=30)
    assert result.status == "interrupted" and result.feasible


def test_an_error_shows_the_users_own_traceback_and_keeps_the_plan(lrpspd, tmp_path):
    (tmp_path / "mine.py").write_text(FAILING)
    status, _, said = lrpspd(
        "solve", "example", "--algorithm", "mine.py:search", "--set", "rounds=3", "-o", "plan.json"
    )
    assert status == 2 and 'File "mine.py", line 5, in search' in said and "ZeroDivisionError" in said
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (
        "lrpspd_gpu" not in said
        and plan["feasible"]
        and (plan["run"]["status"], plan["run"]["iterations"]) == ("failed", 3)
    )
    with pytest.raises(ZeroDivisionError) as caught:
        lrp.solve(lrp.read("example"), "mine.py:search")
    assert caught.value.result.feasible


@pytest.mark.parametrize(
    ("search", "settings", "message"),
    [
        (climb, {"checkpoint": "state.npz"}, "climb cannot keep a checkpoint"),
        (climb, {"population": 5}, "unexpected keyword argument 'population'"),
        (lambda ops: ops.construct(1), {}, "must yield its rows"),
        (lambda ops: iter([[[0, 0]]]), {}, "yielded in iteration 1: row 0 is malformed"),
        ("absent.py:search", {}, "absent.py: no such file"),
    ],
)
def test_what_cannot_work_is_said(search, settings, message):
    with pytest.raises(lrp.InputError, match=message):
        lrp.solve(awkward(1, 5, 2), search, **settings)


def test_a_campaign_sends_a_search_to_its_workers_and_notices_an_edit(lrpspd, tmp_path):
    (tmp_path / "mine.py").write_text(FAILING)
    command = "experiment", "--instances", "example", "--algorithms", "mine.py:search", "--iterations", 2, "-o", "out"
    assert lrpspd(*command)[0] == 0 and "mine.py:search" in (tmp_path / "out/results.csv").read_text()
    (tmp_path / "mine.py").write_text(FAILING.replace("4", "5"))
    assert "another configuration" in lrpspd(*command)[2]


@pytest.mark.parametrize("algorithm", [*EVERY, climb])
def test_a_callback_watches_and_stops_every_algorithm(algorithm):
    instance, seen = awkward(3, 28, 3), []
    result = lrp.solve(
        instance, algorithm, time_limit=1000, callback=lambda now: seen.append(now) or now.cost < math.inf
    )
    assert result.status == "stopped" and result.feasible and all(now.cost == math.inf for now in seen[:-1])
    assert lrp.check(instance, seen[-1].solution).cost == pytest.approx(seen[-1].cost) and seen[-1].seconds > 0


@pytest.mark.parametrize("name", ["genetic", "annealing", "campaign"])
def test_the_examples_run(name, tmp_path):
    done = subprocess.run(
        [sys.executable, ROOT / "examples" / f"{name}.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"memetic 2 \d" if name == "campaign" else "feasible=True", done.stdout)


def test_an_evaluator_pickles_and_its_scores_index():
    evaluator = pickle.loads(pickle.dumps(lrp.Evaluator(timed(), "cpu", 1)))
    assert repr(evaluator) == "Evaluator('rectangle', 3 customers, 2 depots, on 1 CPU thread)"
    scores = evaluator.evaluate([[0, 2, 3, 1, 4], [0, 3, 2, 1, 4]])
    assert (len(scores), len(scores[scores.feasible]), scores[1].time_excess) == (2, 1, 10.5)
    assert (scores.penalised(weight=2) - scores.cost).tolist() == pytest.approx([0, 21])


def test_a_result_in_a_notebook():
    result = lrp.solve(instance := timed(), iterations=3)
    stops, history = pd.DataFrame(result.stop_columns()), pd.DataFrame(result.history_columns())
    assert stops.delivery.sum() == 10 and stops.distance.sum() == sum(route.distance for route in result.report.routes)
    assert history.cost.iloc[-1] == result.cost and "<p>Open " in result._repr_html_()
    assert len((figure := lrp.plot(instance, result)).axes) == 3 and figure._repr_png_().startswith(b"\x89PNG")
    axes = Figure().subplots()
    assert lrp.plot(instance, result, view="loads", ax=axes) is axes.figure and axes.collections


def test_every_public_name_is_typed_and_documented():
    assert (ROOT / "lrpspd_gpu/py.typed").exists()
    for name in set(lrp.__all__) - {"__version__"}:
        found = getattr(lrp, name)
        members = [
            m for key, m in vars(found).items() if key[0] != "_" and isinstance(m, property | classmethod | type(climb))
        ]
        for member in [found, *members]:
            assert not (inspect.getdoc(member) or f"{name}(").startswith(f"{name}("), (name, member)
