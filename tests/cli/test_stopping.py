"""A run that is stopped, or that cannot write a file, loses nothing."""

import errno
import io
import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.io.checkpoint import read_checkpoint
from lrpspd_gpu.io.files import located
from lrpspd_gpu.io.outputs import writer
from lrpspd_gpu.solving.signals import SIGNALS, catching_signals


def signalled(number, folder, arguments, is_under_way):
    """Signals the whole process group, as a scheduler or a terminal does. Returns the exit status."""
    with (
        open(folder / "errors.txt", "w") as errors,
        subprocess.Popen(
            [sys.executable, "-m", "lrpspd_gpu", *arguments.split(), "--backend", "cpu"],
            cwd=folder,
            stderr=errors,
            start_new_session=True,
            preexec_fn=lambda: [signal.signal(each, signal.SIG_DFL) for each in SIGNALS],
        ) as process,
    ):
        try:
            while process.poll() is None and not is_under_way():
                time.sleep(0.05)
            os.killpg(process.pid, number)
            process.wait()
        finally:
            process.kill()  # after a timeout
    assert "Traceback" not in (folder / "errors.txt").read_text()
    return process.returncode


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_writes_the_plan_and_the_checkpoint(number, tmp_path):
    state, arguments = tmp_path / "state.npz", "solve example --time-limit 600 --checkpoint state.npz -o plan.json"
    assert signalled(number, tmp_path, arguments, state.exists) == 128 + number
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert stored["feasible"] and stored["run"]["status"] == "interrupted"
    assert read_checkpoint(state)[0]["iteration"] == stored["run"]["iterations"]


def test_a_terminated_campaign_keeps_its_finished_runs(tmp_path):
    arguments = "experiment --instances example --seeds 999 --time-limit 0.2 --workers 1 -o out"
    assert signalled(signal.SIGTERM, tmp_path, arguments, (tmp_path / "out/results.csv").exists) == 143
    results = (tmp_path / "out/results.csv").read_text()
    assert "time limit" in results and "died" not in results


def test_terminated_islands_write_their_plan(tmp_path):
    pytest.importorskip("distributed")
    arguments = "solve example --islands 2 --time-limit 600 -o plan.json"
    status = signalled(signal.SIGTERM, tmp_path, arguments, lambda: "best" in (tmp_path / "errors.txt").read_text())
    assert status == 143 and json.loads((tmp_path / "plan.json").read_text())["feasible"]


def test_the_callers_own_handlers_are_left_alone():
    def mine(*_):
        raise AssertionError

    before = signal.signal(signal.SIGTERM, mine), signal.getsignal(signal.SIGHUP)
    try:
        with catching_signals(patient=True):
            assert signal.getsignal(signal.SIGTERM) is mine
        lrp.solve(lrp.read("example"), iterations=1, backend="cpu")
        assert (signal.getsignal(signal.SIGTERM), signal.getsignal(signal.SIGHUP)) == (mine, before[1])
    finally:
        signal.signal(signal.SIGTERM, before[0])


def test_a_file_that_cannot_be_written_costs_neither_the_others_nor_the_plan(lrpspd, tmp_path, monkeypatch):
    def open_in_excel(*arguments):
        with located(arguments[-1]):
            raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(writer, "write_workbook", open_in_excel)
    status, output, errors = lrpspd("solve", "example", "--iterations", 1, "-o", "a.xlsx", "-o", "b.csv")
    assert status == 2 and "a.xlsx: permission denied" in errors and "Cost" in output
    assert (tmp_path / "b.csv").exists()
    assert lrpspd("check", "example", re.search("saved in (.*)", errors)[1])[0] == 0


@pytest.mark.parametrize(
    ("number", "status", "said"),
    [(errno.EPIPE, 141, ""), (errno.EINVAL, 141, ""), (errno.ENOSPC, 2, "error: the standard output: no space")],
)
def test_a_standard_output_that_fails_gives_no_traceback(number, status, said, lrpspd, tmp_path, monkeypatch):
    class Failing(io.StringIO):
        def write(self, text):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(sys, "stdout", Failing())
    found, _, errors = lrpspd("solve", "example", "--iterations", 1, "--quiet", "-o", "plan.json")
    assert found == status and errors.partition(" left")[0] == said and (tmp_path / "plan.json").exists()
