"""The caches of compiled kernels follow their sources, and survive damage."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from lrpspd_gpu.backends.cuda import source
from lrpspd_gpu.backends.cuda.declarations import declarations
from tests.support import ROOT

COPY_A_ROW = """
import logging, lrpspd_gpu as lrp
logging.basicConfig(level="INFO")
engine = lrp.Evaluator(lrp.generate(2, 1), "cpu")._engine
print(engine.take(engine.upload([[1, 2]]), [0]).tolist())"""


@pytest.fixture
def copy_a_row(tmp_path):
    """Runs the smallest kernel from a copy of the package, with a cache of its own."""
    shutil.copytree(ROOT / "lrpspd_gpu", tmp_path / "lrpspd_gpu")
    env = os.environ | {"LRPSPD_CACHE": str(tmp_path / "cache")}

    def run(_=None):
        done = subprocess.run([sys.executable, "-c", COPY_A_ROW], cwd=tmp_path, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), "Compiling" in done.stderr

    return run


def test_editing_a_nested_helper_recompiles_the_cpu_kernel(copy_a_row, tmp_path):
    assert [copy_a_row(), copy_a_row()] == [("[[1, 2]]", True), ("[[1, 2]]", False)]
    helpers = tmp_path / "lrpspd_gpu/backends/cpu/core/rows.py"
    overwrite_the_first = "builder.store(args[1].type.pointee(7), args[1]); return context"
    helpers.write_text(helpers.read_text().replace("return context", overwrite_the_first))
    assert copy_a_row() == ("[[7, 2]]", True)


def test_three_processes_share_an_empty_cache_and_damaged_entries_are_compiled_again(copy_a_row, tmp_path):
    with ThreadPoolExecutor(3) as pool:
        assert {answer for answer, _ in pool.map(copy_a_row, range(3))} == {"[[1, 2]]"}
    assert copy_a_row() == ("[[1, 2]]", False)
    for suffix, kept_share in ("nbi", 0.5), ("nbi", 0), ("nbc", 0.5), ("nbc", None):
        (path,) = (tmp_path / "cache").rglob(f"*.{suffix}")
        if kept_share is None:
            path.unlink()
        else:
            path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept_share)])
        assert copy_a_row() == ("[[1, 2]]", True)
    assert copy_a_row() == ("[[1, 2]]", False)


def test_editing_a_nested_header_changes_the_text_that_cupy_caches_by(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "kernels", tmp_path / "kernels")
    monkeypatch.setattr(source, "bundled", lambda folder: tmp_path / folder)
    with open(tmp_path / "kernels/route/stretch.cuh", "a") as header:
        header.write("// edited\n")
    assert source.kernel_source("hga.anneal").count("// edited") == 1


def test_the_cpp_structs_come_from_the_python_ones():
    expected = "struct Savings { i64 arc_count; int* home; int* origin; int* target; };"
    assert expected in " ".join(declarations("hga").split())
    assert not list((ROOT / "kernels").rglob("structs.cuh"))
