import json

import pytest

from lrpspd_gpu import BackendError
from lrpspd_gpu.backends import user_batch
from lrpspd_gpu.backends.cuda import streaming
from lrpspd_gpu.benchmarking import acceptance, host_rows
from tests.backends.test_parity import kernels
from tests.support import ROOT


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(acceptance, "_PARITY_ROWS", 2)
    monkeypatch.setattr(acceptance, "_BATCHES", [2])
    monkeypatch.setattr(host_rows, "ROW_TYPES", ["uint32"])
    monkeypatch.setattr(host_rows, "_DISTINCT_ROWS", 7)
    monkeypatch.setattr(user_batch, "_LEAST_STREAMED_BYTES", 5000)
    monkeypatch.setattr(user_batch, "BYTES_IN_A_STREAMED_PART", 5000)
    monkeypatch.setattr(streaming, "_pipelines", {})


def test_a_sound_device_passes_and_has_run_every_kernel(emulate, lrpspd, tmp_path):
    device = emulate()
    status, output, _ = lrpspd("selftest", "--quick")
    assert status == 0, output
    last = json.loads((tmp_path / "selftest.json").read_text())["checks"][-1]
    assert (last["name"], last["result"]) == ("every kernel", len(kernels()))
    assert set(device.launched) == {name for _, name, _ in kernels()}


def test_the_report_names_each_failure_and_each_skipped_kernel_and_goes_on(emulate, lrpspd, tmp_path, monkeypatch):
    emulate(edit=lambda source: source.replace("narrowed.data[k] =", "narrowed.data[k] = 1 +"))
    monkeypatch.setattr(acceptance, "WORKLOADS", {"evaluate": acceptance.WORKLOADS["evaluate"]})
    monkeypatch.setattr(acceptance, "SHORT_RUNS", {})
    monkeypatch.setattr(acceptance, "rules_agree_with_cpu", lambda device: False)
    monkeypatch.setattr(acceptance, "_QUALITY_RUNS", [(9, 2, 0.1)])

    def measure_rows_that_need_no_narrowing(device):
        monkeypatch.setattr(host_rows, "ROW_TYPES", ["int32"])
        return host_rows.measure_host_rows(device)

    monkeypatch.setattr(acceptance, "measure_host_rows", measure_rows_that_need_no_narrowing)
    status, output, _ = lrpspd("selftest")
    report = json.loads((tmp_path / "selftest.json").read_text())
    checks = {entry["name"]: entry for entry in report["checks"]}
    failed = [name for name, entry in checks.items() if not entry["passed"]]
    assert failed == ["further rules", "host rows", "every kernel"]
    assert status == 1 and f"{', '.join(failed)}." in output
    assert "gails.descend.descend" in checks["every kernel"]["error"]
    timed = checks["throughput from host rows"]["result"]
    assert [(entry["backend"], entry["row_type"]) for entry in timed] == [("cuda", "int32"), ("cpu", "int32")]
    assert all(entry["per_second"] > 0 for entry in timed)
    frozen = json.loads((ROOT / "tests/frozen/selftest-1.json").read_text())
    assert frozen.keys() <= report.keys() and frozen["checks"][0].keys() <= report["checks"][0].keys()


def test_host_rows_do_not_pass_without_being_streamed(emulate, monkeypatch):
    def refuse(_size):
        raise BackendError("out of memory")

    monkeypatch.setattr(emulate(), "pin", refuse)
    with pytest.raises(BackendError, match="are not streamed"):
        host_rows.host_rows_agree_with_cpu(None)


def test_an_error_loses_its_folders():
    def fail():
        raise OSError("cannot open '/home/jo doe/kernels/a.cubin' or C:\\Users\\jo\\b.dll")

    assert acceptance.outcome("x", fail)["error"] == "OSError: cannot open 'a.cubin' or b.dll"
