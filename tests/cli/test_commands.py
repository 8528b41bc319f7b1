import json

import pytest

import lrpspd_gpu as lrp
from tests.support import ROOT, needs_benchmarks, rectangle

QUICK = "--iterations", 3, "--backend", "cpu"


def test_solve_then_check_and_plot(lrpspd, tmp_path):
    status, output, errors = lrpspd("solve", "example", *QUICK, "-o", "plan.json", "-o", "plan.geojson")
    stored = json.loads((tmp_path / "plan.json").read_text())
    assert status == 0 and f"Cost {stored['cost']:.2f} = opening" in output and "best" in errors
    assert lrpspd("check", "example", "plan.json")[0] == 0
    assert lrpspd("plot", "example", "plan.json", "-o", "plan.html")[0] == 0
    stored["routes"].pop()
    (tmp_path / "plan.json").write_text(json.dumps(stored))
    status, output, _ = lrpspd("check", "example", "plan.json")
    assert status == 1 and "is not visited" in output


def test_tables_named_directly_work_in_every_command(lrpspd):
    tables = (
        "--customers",
        ROOT / "data/bottling/customers.csv",
        "--depots",
        ROOT / "data/bottling/depots.csv",
        "--vehicle-capacity",
        120,
    )
    assert lrpspd("solve", *tables, *QUICK, "--quiet", "-o", "plan.json")[::2] == (0, "")
    assert [
        lrpspd(*command)[0]
        for command in (
            ("check", *tables, "plan.json"),
            ("plot", *tables, "plan.json", "-o", "a.svg"),
            ("convert", *tables, "-o", "a.json"),
        )
    ] == [0] * 3
    assert lrpspd("check", "a.json", "--vehicle-capacity", 50, "plan.json")[0] == 1


def test_set_overrides_the_toml_file(lrpspd, tmp_path):
    (tmp_path / "p.toml").write_text("[hga]\noffspring = 2\nmutation_rate = 0.5\n[msa]\neta = 1\n")
    lrpspd(
        "solve",
        "example",
        "--algorithm",
        "hga",
        *QUICK,
        "--config",
        "p.toml",
        "--set",
        "offspring=3",
        "-o",
        "plan.json",
    )
    parameters = json.loads((tmp_path / "plan.json").read_text())["run"]["parameters"]
    assert (parameters["offspring"], parameters["mutation_rate"]) == (3, 0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve exampel", "did you mean example"),
        ("solve", "name an instance"),
        ("solve example -o no/plan.json", "does not exist"),
        ("solve example -o plan.txt", "must end in"),
        ("solve example --plot a.gif", "must end in"),
        ("solve a.json -o a.json", "overwrite"),
        ("solve example --set steps", "KEY=VALUE"),
        ("solve example --time-limit nan", "finite"),
        ("solve example --demands X", "already has pickups"),
        ("solve example --vehicle-capacity 5", "above the vehicle's capacity"),
        ("check example a.json", "a.json: its format"),
        ("generate --class S1 --customers 5 -o b.json", "does not go with"),
        ("experiment --instances nothing* -o out", "no file or benchmark"),
    ],
)
def test_bad_input_is_one_line_and_status_2(lrpspd, tmp_path, arguments, message):
    lrp.write_instance(rectangle(), tmp_path / "a.json")
    status, output, errors = lrpspd(*arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1) and message in errors


def test_no_feasible_plan_is_status_1(lrpspd, tmp_path):
    instance = lrp.from_arrays(
        delivery=[6, 6, 6], depot_costs=[1, 1], depot_capacities=10, distances=[[1] * 5] * 5, vehicle=lrp.Vehicle(10)
    )
    lrp.write_instance(instance, tmp_path / "a.json")
    for extra in [], ["--algorithm", "mip-flow", "--set", "warm_start=false"]:
        assert lrpspd("solve", "a.json", *QUICK, *extra, "-o", "plan.json", "--plot", "plan.png")[0] == 1
        assert json.loads((tmp_path / "plan.json").read_text())["feasible"] is False


def test_info_tests_the_device(cuda, lrpspd):
    status, output, _ = lrpspd("info", "--full")
    assert status == 0 and "backend: cuda" in output and output.count("the GPU equals the CPU") == 5


@needs_benchmarks
def test_the_gap_is_shown_only_for_an_unchanged_benchmark(lrpspd):
    assert "to the best known cost of 54793" in lrpspd("solve", "prodhon/20-5-1a", *QUICK)[1]
    assert "best known" not in lrpspd("solve", "prodhon/20-5-1a", "--vehicle-cost", 5, *QUICK)[1]
