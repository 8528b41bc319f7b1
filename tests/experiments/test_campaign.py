import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from scipy import stats

import lrpspd_gpu as lrp
from lrpspd_gpu.experiments import campaign as campaign_module
from lrpspd_gpu.experiments import workers
from lrpspd_gpu.experiments.design import Campaign
from lrpspd_gpu.experiments.report import _latex, markdown
from lrpspd_gpu.experiments.statistics import Comparison
from lrpspd_gpu.experiments.workers import execute, on_processes
from tests.support import rectangle


@pytest.fixture
def in_process(monkeypatch):
    """Skips the start of worker processes, and lists the runs that are made."""
    made = []
    monkeypatch.setattr(
        campaign_module, "on_processes", lambda tasks, _: (made.append(t) or (t, execute(i, t.job)) for t, i in tasks)
    )
    return made


def results(folder):
    return list(csv.DictReader((folder / "results.csv").read_text().splitlines()))


def test_after_kill_9_only_the_missing_runs_are_made(tmp_path):
    options = ["--instances", "example", "--seeds", "8", "--iterations", "60", "--backend", "cpu", "-o", tmp_path]
    command = [sys.executable, "-m", "lrpspd_gpu", "experiment", *options, "--workers", "2"]
    with subprocess.Popen(command) as first:
        while not list(tmp_path.glob("runs/[!.]*.json")) and first.poll() is None:
            time.sleep(0.01)
        first.kill()
    before = {path: path.read_bytes() for path in tmp_path.glob("runs/[!.]*.json")}
    assert 0 < len(before) < 8
    subprocess.run(command, check=True)
    assert all(path.read_bytes() == content for path, content in before.items())
    rows = results(tmp_path)
    assert [row["seed"] for row in rows] == list("12345678")
    assert float(rows[2]["cost"]) == lrp.solve(lrp.read("example"), seed=3, iterations=60, backend="cpu").cost
    assert lrp.check(lrp.read("example"), lrp.read_solution(tmp_path / rows[0]["file"])).feasible
    assert {"versions", "hardware"} == set(json.loads((tmp_path / rows[0]["file"]).read_bytes())["environment"])


def test_a_sweep_from_toml_records_failures_and_writes_the_report(lrpspd, tmp_path, in_process):
    lrp.write_instance(rectangle(), tmp_path / "good.json")
    (tmp_path / "broken.json").write_text("{")
    (tmp_path / "c.toml").write_text(
        'instances = ["*.json"]\nalgorithms = ["hga"]\niterations = 2\nbackend = "cpu"\n'
        "[parameters.hga]\npopulation = [4, 10000000000000]\n"
    )
    status, output, _ = lrpspd("experiment", "c.toml", "-o", "out")
    assert status == 1 and "invalid JSON" in output and "largest that fits" in output
    assert [(row["instance"], row["algorithm"]) for row in results(tmp_path / "out") if not row["error"]] == [
        ("good.json", "hga population=4")
    ]
    assert {"report.md", "report.tex", "summary.csv", "tests.csv", "convergence.png"} <= set(
        os.listdir(tmp_path / "out")
    )


def test_a_campaign_may_grow_but_not_change(tmp_path, in_process):
    lrp.write_instance(rectangle(), tmp_path / "a.json")
    base = {"instances": [str(tmp_path / "a.json")], "iterations": 2, "backend": "cpu"}
    for seeds in 1, 2, 2:
        lrp.run_campaign(Campaign(**base, seeds=seeds), tmp_path / "out")
    assert [trial.job.seed for trial in in_process] == [1, 2]
    for change in {"iterations": 3}, {"parameters": {"lns": {"steps": 5}}}, {"demands": "X"}:
        with pytest.raises(lrp.InputError, match="another configuration"):
            lrp.run_campaign(Campaign(**base | change), tmp_path / "out")
    lrp.write_instance(lrp.generate(3, 2), tmp_path / "a.json")
    with pytest.raises(lrp.InputError, match="another configuration"):
        lrp.run_campaign(Campaign(**base), tmp_path / "out")


def test_a_full_disk_stops_the_campaign_and_loses_nothing(tmp_path, in_process, monkeypatch):
    campaign = Campaign(["example"], seeds=3, iterations=1, backend="cpu")

    full = True

    def fsync(_):
        if full and len(in_process) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(lrp.InputError, match="no space left"):
        lrp.run_campaign(campaign, tmp_path)
    full = False
    assert len(lrp.run_campaign(campaign, tmp_path)) == 3
    assert [trial.job.seed for trial in in_process] == [1, 2, 2, 3]


def test_a_dead_worker_process_fails_only_its_own_run():
    def tasks():
        for place, trial in enumerate(Campaign(["example"], seeds=3, iterations=1, backend="cpu").trials()):
            for child in psutil.Process().children() if place == 1 else ():
                if "spawn_main" in " ".join(child.cmdline()):
                    child.kill()
            yield trial, rectangle()

    assert ["error" in outcome for _, outcome in on_processes(tasks(), 1)] == [False, True, False]


def test_gaps_and_paired_tests_worked_out_by_hand():
    costs = {
        "a": {"i": [100, 102], "j": [210, 210], "k": [50, 50]},
        "b_|<": {"i": [104, 106], "j": [200, 208], "k": [51, 53]},
    }
    rows = [
        {"algorithm": a, "instance": i, "cost": c, "feasible": True, "seconds": 2}
        for a in costs
        for i in costs[a]
        for c in costs[a][i]
    ]
    comparison = Comparison(rows, {"i": 100})
    assert comparison.summary().rows[0] == ["a", 6, 6, pytest.approx(5 / 3), 2, pytest.approx(7 / 3), 2, 2]
    t, w = stats.ttest_rel([1, 5, 0], [5, 2, 4]), stats.wilcoxon([1, 5, 0], [5, 2, 4])
    assert comparison.paired_tests().rows[0][3:] == pytest.approx(
        [-5 / 3, t.statistic, t.pvalue, w.statistic, w.pvalue]
    )
    assert r"b\_\|\<" in markdown(comparison.summary()) and r"b\_\textbar{}\textless{}" in _latex(comparison.summary())


def test_tables_that_are_open_in_excel_stop_no_campaign(lrpspd, tmp_path, in_process, monkeypatch):
    replace, locked = Path.replace, {"results.csv", "summary.csv"}

    def replace_unless_locked(path, target):
        if target.name in locked:
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", replace_unless_locked)
    command = "experiment", "--instances", "example", "--seeds", 3, "--iterations", 1, "--quiet", "-o", "out"
    status, _, errors = lrpspd(*command)
    assert status == 0 and errors.count("warning: ") == errors.count("open in another program") == 2
    assert (tmp_path / "out/report.md").exists()
    locked.clear()
    assert lrpspd(*command)[::2] == (0, "") and len(results(tmp_path / "out")) == len(in_process) == 3


@pytest.mark.parametrize("name", ["results.csv", "summary.csv"])
def test_a_table_that_cannot_be_written_costs_neither_runs_nor_the_report(name, tmp_path, in_process):
    campaign = Campaign(["example"], iterations=1, backend="cpu")
    lrp.run_campaign(campaign, tmp_path)
    for file in name, "convergence.png":
        (tmp_path / file).unlink()
    (tmp_path / name).mkdir()
    with pytest.raises(lrp.InputError, match=f"{name}: is a directory"):
        lrp.run_campaign(Campaign(**vars(campaign) | {"seeds": 3}), tmp_path)
    assert len(list(tmp_path.glob("runs/*"))) == 3 and (tmp_path / "convergence.png").exists()


def test_many_workers_are_awaited_in_parts_that_windows_takes(monkeypatch):
    def wait(pipes, timeout=None):
        assert len(pipes) <= 60
        return [pipe for pipe in pipes if pipe in (3, 129)]

    monkeypatch.setattr(workers, "wait", wait)
    assert workers._readable(list(range(130))) == [3, 129]
