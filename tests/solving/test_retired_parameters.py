"""`recombine` has no effect. Warnings are errors here, so what is not wrapped must give none."""

import pytest

import lrpspd_gpu as lrp
from tests.support import rectangle

QUICK = {"iterations": 2, "backend": "cpu"}


@pytest.mark.parametrize("value", [True, False])
def test_it_warns_whoever_gives_it_and_its_checkpoint_resumes_without_it(value, tmp_path):
    settings = QUICK | {"checkpoint": tmp_path / "state.npz"}
    with pytest.warns(DeprecationWarning, match="recombine has no effect") as caught:
        given = lrp.solve(rectangle(), parameters={"recombine": value}, **settings)
    assert [warning.filename for warning in caught] == [__file__]
    assert lrp.solve(rectangle(), **settings).solution == given.solution


def test_a_results_settings_replay_without_a_warning():
    first = lrp.solve(rectangle(), **QUICK)
    assert lrp.solve(rectangle(), parameters=first.settings["parameters"], **QUICK).settings == first.settings


def test_the_command_line_warns_once_and_a_campaign_resumes_without_it(lrpspd):
    command = "experiment", "--instances", "example", "--iterations", 1, "--quiet", "-o", "out"
    warning = "warning: the lns parameter recombine has no effect; leave it out\n"
    assert lrpspd(*command, "--set", "recombine=false")[::2] == (0, warning)
    assert lrpspd(*command)[::2] == (0, "")
    status, _, errors = lrpspd("solve", "example", "--set", "recombine=maybe")
    assert status == 2 and "true or false" in errors
