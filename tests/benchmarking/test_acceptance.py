import json

import pytest

from lrpspd_gpu.benchmarking import acceptance, estimate
from lrpspd_gpu.benchmarking.machine_code import find_disassembler
from tests.backends.cuda.test_cuda import needs_nvrtc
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


def test_nested_loops_multiply_and_shares_scale():
    source = ["", "void f() {", "    for (;;) {  // turns: 3", "        FOR_LANES(i, 0, n)", "    g();  // share: 0.5"]
    code = [estimate.Instruction("", 1, (line,)) for line in (2, 3, 3, 2, 4)]
    assert estimate.executions(code, {0: 3, 1: 2}, source).tolist() == [3, 12, 12, 3, 0.5]


@needs_nvrtc
@pytest.mark.skipif(not find_disassembler(), reason="needs nvdisasm")
def test_the_estimate_reads_real_machine_code():
    found = estimate.estimate(estimate.SUBJECTS[0])
    assert 1 < found.instructions < 6 and found.stalls > found.instructions and found.serial_share == 0
