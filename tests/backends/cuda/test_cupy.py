import importlib.util
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.skipif(not importlib.util.find_spec("cupy"), reason="needs CuPy: install the stand-in extra")
@pytest.mark.parametrize("file", ["on_cupy.py", "on_two_gpus.py"])
def test_the_real_cupy_path_works_on_a_stand_in_driver(file, emulate, tmp_path, monkeypatch):
    monkeypatch.setenv("CUPY_CACHE_DIR", str(tmp_path))
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", f"tests/backends/cuda/{file}"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
