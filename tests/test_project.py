"""The package as it ships: its layers, its wheel, its manual and its two promises."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from dataclasses import fields
from importlib.util import resolve_name
from pathlib import Path

import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.benchmarking.parity import SHORT_RUNS
from lrpspd_gpu.model.rules import RULES
from lrpspd_gpu.solving.job import ALGORITHMS, Job
from tests.support import BENCHMARKS, CASES, HEURISTICS, ROOT

LAYERS = [
    "model",
    "io",
    "plotting",
    "backends",
    "evaluator",
    "solving",
    "algorithms",
    "benchmarking",
    "experiments",
    "cli",
]
FROZEN = ROOT / "tests/frozen"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_imports_point_downwards():
    for path in (ROOT / "lrpspd_gpu").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())) if parts[1] in LAYERS else ():
            if isinstance(node, ast.ImportFrom) and node.level:
                target = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1])).split(".")[1]
                assert LAYERS.index(target) <= LAYERS.index(parts[1]), f"{path} imports {target}"


def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    script = """
import os, lrpspd_gpu as lrp
from lrpspd_gpu.backends.cuda.source import kernel_source
assert lrp.__file__.startswith(os.getcwd()) and "struct Problem" in kernel_source("scoring.evaluate")
lrp.plot(lrp.read("example"), None, "report.html")"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert "Nieuwegein" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_links_and_examples_work(page, tmp_path):
    """Runs the `sh` and `python` blocks. Those marked `shell` install things, need other hardware or take long."""
    text = page.read_text()
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for folder in "data", "examples":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in re.findall(r"^```(sh|python|toml|json)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if "prodhon/" in code and not BENCHMARKS.is_dir():
            pytest.skip("needs the public benchmark files: set LRPSPD_DATA")
        name = {"toml": "campaign.toml", "json": "demo-plan.json" if "routes" in code else "demo.json"}.get(
            language, "script"
        )
        (tmp_path / name).write_text(code)
        if language in ("sh", "python"):
            command = ["bash", "-e"] if language == "sh" else [sys.executable]
            done = subprocess.run([*command, name], cwd=tmp_path, env=env, capture_output=True, text=True)
            assert done.returncode == 0, code + done.stderr


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_manual_lists_every_parameter(algorithm):
    text = (ROOT / "docs" / f"{algorithm.partition('-')[0]}.md").read_text()
    assert [field.name for field in fields(Job(algorithm).loaded_parameters()) if f"`{field.name}`" not in text] == []


def test_the_manual_lists_every_rule_its_excess_and_who_honours_it():
    rules, evaluator = ((ROOT / "docs" / page).read_text() for page in ("rules.md", "evaluator.md"))
    assert [rule for rule in RULES if f"`{rule.name}`" not in rules or f"`{rule.excess}`" not in evaluator] == []
    honouring, refusing = rules.partition("## Which method honours them")[2].partition(" honour all")[::2]
    for name in ALGORITHMS:
        assert f"`{name}`" in (honouring if all(name in rule.honoured_by for rule in RULES) else refusing)


@pytest.mark.parametrize("version", [1, 2])
def test_stored_instances_and_solutions_open(version):
    instance, plan = (FROZEN / f"{kind}-{version}.json" for kind in ("instance", "solution"))
    report = lrp.check(lrp.read(instance), lrp.read_solution(plan))
    assert report.feasible and report.cost == json.loads(plan.read_text())["cost"]


def test_a_version_1_checkpoint_of_an_instance_that_is_now_scaled_otherwise_resumes(tmp_path):
    path, instance = (
        shutil.copy(FROZEN / "checkpoint-1-rescaled.npz", tmp_path),
        CASES / "plans/hang-zero-costs/huge.json",
    )
    settings = {"backend": "cpu", "iterations": 2, "population": 9, "checkpoint": path}
    with pytest.raises(lrp.InputError, match="differs in its instance"):
        lrp.solve(lrp.read(instance, vehicle_capacity=71), "gcm", **settings)
    assert lrp.solve(lrp.read(instance), "gcm", **settings).feasible


@pytest.mark.parametrize(("version", "algorithm"), [*((1, name) for name in HEURISTICS), (2, "lns"), (2, "gcm")])
def test_stored_checkpoints_resume(version, algorithm, tmp_path):
    path = shutil.copy(FROZEN / f"checkpoint-{version}-{algorithm}.npz", tmp_path)
    result = lrp.solve(
        lrp.read(FROZEN / "instance-1.json"), algorithm, backend="cpu", checkpoint=path, **SHORT_RUNS[algorithm]
    )
    assert result.feasible and result.iterations == SHORT_RUNS[algorithm]["iterations"]


def test_version_1_campaigns_resume(lrpspd, tmp_path):
    shutil.copytree(FROZEN / "campaign-1", tmp_path / "out")
    shutil.copy(FROZEN / "instance-1.json", tmp_path)
    assert (
        lrpspd("experiment", "--instances", "instance-1.json", "--iterations", 2, "--backend", "cpu", "-o", "out")[0]
        == 0
    )
    assert (tmp_path / "out/results.csv").read_text() == (FROZEN / "campaign-1/results.csv").read_text()


def test_version_1_bench_results_still_describe_the_format(lrpspd, tmp_path):
    lrpspd("bench", "--kernels", "evaluate", "--customers", 20, "--batches", 1, "--backend", "cpu")
    old, new = (json.loads(path.read_text()) for path in (FROZEN / "bench-1.json", tmp_path / "bench.json"))
    assert old.keys() <= new.keys() and old["measurements"][0].keys() <= new["measurements"][0].keys()
