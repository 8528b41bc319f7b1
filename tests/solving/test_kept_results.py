"""What a search has found is not lost at its last step."""

import errno
import io
import json
import math
import re
import sys
from dataclasses import replace

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.cli import outputs
from lrpspd_gpu.solving.driver import Driver
from tests.support import rectangle

UNBOUNDED = """
def search(ops, limit=100.0, floor=-float("inf"), share=0.5):
    while True:
        yield ops.construct(4)
"""


def strict_json(path):
    return json.loads(path.read_text(), parse_constant=pytest.fail)


def test_parameters_that_json_lacks_are_stored_as_text(lrpspd, tmp_path):
    (tmp_path / "mine.py").write_text(UNBOUNDED)
    settings = "mine.py:search", "--set", "limit=inf", "--set", "share=nan", "--iterations", 2
    assert lrpspd("solve", "example", "--algorithm", *settings, "-o", "plan.json", "-o", "plan.csv")[0] == 0
    stored = strict_json(tmp_path / "plan.json")["run"]["parameters"]
    assert (stored["limit"], stored["floor"], stored["share"]) == ("inf", "-inf", "nan")
    assert (tmp_path / "plan.csv").exists()
    for _ in "made", "resumed":
        assert lrpspd("experiment", "--instances", "example", "--algorithms", *settings, "-o", "out")[0] == 0


def test_a_parameter_that_cannot_be_stored_is_refused_before_the_search():
    class Unprintable:
        def __repr__(self):
            raise RuntimeError("no text")

    with pytest.raises(lrp.InputError, match="parameter table cannot be stored.*no text"):
        lrp.solve(rectangle(), lambda ops, table: pytest.fail("it searched"), parameters={"table": Unprintable()})


def test_an_infinite_bound_is_written_as_none(tmp_path):
    result = replace(lrp.solve(rectangle(), iterations=1), lower_bound=-math.inf)
    lrp.write_solution(rectangle(), result, tmp_path / "plan.json")
    assert strict_json(tmp_path / "plan.json")["run"]["lower_bound"] is None


def test_a_campaign_stores_numpys_numbers(tmp_path):
    campaign = lrp.Campaign(["example"], iterations=np.int64(1), time_limit=np.float32(99.5), backend="cpu")
    assert lrp.run_campaign(campaign, tmp_path)[0]["feasible"]
    assert strict_json(tmp_path / "campaign.json")["settings"]["time_limit"] == 99.5


def test_any_fault_of_one_output_spares_the_others_and_the_routes(lrpspd, tmp_path, monkeypatch):
    def fail_on_json(instance, plan, path):
        if isinstance(plan, lrp.Result) and str(path).endswith(".json"):
            raise TypeError("not serialisable")
        lrp.write_solution(instance, plan, path)

    monkeypatch.setattr(outputs, "write_solution", fail_on_json)
    status, _, errors = lrpspd("solve", "example", "--iterations", 1, "-o", "a.json", "-o", "b.csv")
    assert status == 2 and "a.json: TypeError: not serialisable" in errors and (tmp_path / "b.csv").exists()
    assert lrpspd("check", "example", re.search("saved in (.*)", errors)[1])[0] == 0


def test_a_fault_after_the_search_keeps_its_plan(lrpspd, monkeypatch):
    def exhaust(_):
        raise MemoryError

    monkeypatch.setattr(Driver, "compare", exhaust)
    status, _, errors = lrpspd("solve", "example", "--iterations", 1, "--quiet", "-o", "plan.json")
    assert (status, errors) == (2, "error: there is not enough memory. The best plan so far is kept.\n")
    assert lrpspd("check", "example", "plan.json")[0] == 0


@pytest.mark.parametrize("name", ["loop.json", "x" * 300 + ".json", "a\0.json"], ids=["loop", "long", "null"])
def test_a_name_that_cannot_be_written_is_refused_before_the_search(name, tmp_path):
    (tmp_path / "loop.json").symlink_to("loop.json")
    with pytest.raises(lrp.InputError, match="symbolic links|too long|null character"):
        lrp.solve(rectangle(), checkpoint=tmp_path / name, callback=lambda _: pytest.fail("it searched"))


class ClosedPipe(io.StringIO):
    def write(self, text):
        raise OSError(errno.EPIPE, "Broken pipe")


@pytest.mark.parametrize("stream", [ClosedPipe(), None])
def test_a_progress_bar_that_cannot_be_drawn_ends_no_search(stream, monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream)
    assert lrp.solve(rectangle(), iterations=2, progress=True).status == "iteration limit"
