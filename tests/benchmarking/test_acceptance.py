import json

from lrpspd_gpu.benchmarking import acceptance
from tests.support import ROOT


def test_the_report_names_each_failure_and_goes_on(emulate, lrpspd, tmp_path, monkeypatch):
    emulate(edit=lambda source: source.replace("index * count + number,", "index * count + (number ^ 1),"))
    monkeypatch.setattr(acceptance, "_PARITY_ROWS", 2)
    monkeypatch.setattr(acceptance, "_BATCHES", [2])
    some = {name: acceptance.WORKLOADS[name] for name in ("evaluate", "score-moves", "ruin-recreate", "mutate")}
    monkeypatch.setattr(acceptance, "WORKLOADS", some)
    monkeypatch.setattr(acceptance, "_QUALITY_RUNS", [(9, 2, 0.1)])
    status, output, _ = lrpspd("selftest")
    report = json.loads((tmp_path / "selftest.json").read_text())
    assert status == 1 and "kernel score-moves, throughput score-moves." in output
    assert [entry["name"] for entry in report["checks"] if not entry["passed"]] == [
        "kernel score-moves",
        "throughput score-moves",
    ]
    frozen = json.loads((ROOT / "tests/frozen/selftest-1.json").read_text())
    assert frozen.keys() <= report.keys() and frozen["checks"][0].keys() <= report["checks"][0].keys()


def test_an_error_loses_its_folders():
    def fail():
        raise OSError("cannot open '/home/jo doe/kernels/a.cubin' or C:\\Users\\jo\\b.dll")

    assert acceptance.outcome("x", fail)["error"] == "OSError: cannot open 'a.cubin' or b.dll"
