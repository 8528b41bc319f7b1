"""A search leaves the program that calls it in charge."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.io.checkpoint import read_checkpoint


def solve_and_signal(numbers, checkpoint=None):
    def send(_):
        for number in numbers:
            os.kill(os.getpid(), number)

    for number in signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.SIG_DFL)
    return lrp.solve(lrp.read("example"), iterations=50, backend="cpu", callback=send, checkpoint=checkpoint)


@pytest.mark.parametrize(
    ("numbers", "keeps_checkpoint"),
    [([signal.SIGTERM], False), ([signal.SIGHUP], True), ([signal.SIGINT, signal.SIGTERM], True)],
)
def test_a_signal_ends_a_worker_after_its_checkpoint(numbers, keeps_checkpoint, tmp_path):
    path = tmp_path / "state.npz" if keeps_checkpoint else None
    worker = multiprocessing.get_context("spawn").Process(target=exec, args=(IN_A_WORKER, {"given": (numbers, path)}))
    worker.start()
    worker.join()
    assert worker.exitcode == -numbers[-1]
    if keeps_checkpoint:
        assert read_checkpoint(path)[0]["iteration"] == 1


IN_A_WORKER = "from tests.solving.test_host_program import solve_and_signal; solve_and_signal(*given)"

FORKING = """
import multiprocessing, os, signal, lrpspd_gpu as lrp

def fork_and_stop(_):
    child = multiprocessing.get_context("fork").Process(target=signal.raise_signal, args=[signal.SIGTERM])
    child.start()
    child.join()
    print(child.exitcode)
    signal.raise_signal(signal.SIGTERM)

signal.signal(signal.SIGTERM, signal.SIG_DFL)
print(lrp.solve(lrp.read("example"), iterations=50, backend="cpu", callback=fork_and_stop).status)
"""


def output_of(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done.stdout.split()


def test_sigterm_gives_the_main_process_its_plan_and_ends_a_child_forked_in_mid_search():
    assert output_of(FORKING) == ["-15", "interrupted"]


AFTER_THE_MAIN_THREAD = """
import threading, lrpspd_gpu as lrp

def work():
    threading.main_thread().join()
    for algorithm, instance in ("lns", lrp.generate(100, 5)), ("mip-flow", lrp.generate(4, 2)):
        print(lrp.solve(instance, algorithm, iterations=3, threads=2, backend="cpu", progress=True).feasible)

threading.Thread(target=work).start()
"""


def test_a_thread_solves_after_the_main_one_has_ended():
    assert output_of(AFTER_THE_MAIN_THREAD) == ["True", "True"]


def test_the_caller_does_the_work_if_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    done = []
    CpuBackend(37).for_each(done.append, range(200))
    assert done == list(range(200))


def test_a_pools_worker_is_told_that_it_cannot_start_workers(tmp_path, monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with pytest.raises(lrp.BackendError, match="may not start processes"):
        lrp.run_campaign(lrp.Campaign(["example"]), tmp_path)
