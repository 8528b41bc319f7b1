import importlib.util
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.skipif(not importlib.util.find_spec("cupy"), reason="needs CuPy: install the stand-in extra")
def test_a_gpu_that_is_not_current_works_on_a_stand_in_driver(emulate, tmp_path, monkeypatch):
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path))
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", "tests/backends/cuda/on_two_gpus.py"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
