import csv
import json
import os
from dataclasses import replace

import openpyxl
import pytest

import lrpspd_gpu as lrp
from tests.support import rectangle

PLAN = lrp.Solution([lrp.Route("A", ["=1+1", "007"]), lrp.Route("B", ["é\x07"])])


def renamed():
    return replace(
        rectangle(), customers=[replace(c, id=name) for c, name in zip(rectangle().customers, ["=1+1", "007", "é\x07"])]
    )


def test_csv_has_a_row_for_each_stop_and_no_formula(tmp_path):
    lrp.write_solution(renamed(), PLAN, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["id"], row["load_after"]) for row in rows[:4]] == [
        ("A", "7"),
        ("'=1+1", "2"),
        ("007", "8"),
        ("A", "0"),
    ]


def test_a_workbook_keeps_names_as_text(tmp_path):
    lrp.write_solution(renamed(), PLAN, tmp_path / "plan.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "plan.xlsx")["stops"]["E"][2:4]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("007", "s")]


def test_json_round_trips(tmp_path):
    lrp.write_solution(renamed(), replace(PLAN, forced_open=["B"]), tmp_path / "plan.json")
    assert lrp.read_solution(tmp_path / "plan.json") == replace(PLAN, forced_open=["B"])
    assert json.loads((tmp_path / "plan.json").read_bytes())["cost"] == 246


def test_geojson_is_longitude_first_and_needs_degrees(tmp_path):
    with pytest.raises(lrp.InputError, match="latitude and longitude"):
        lrp.write_solution(renamed(), PLAN, tmp_path / "plan.geojson")
    lrp.write_solution(replace(renamed(), distance=lrp.Distance("haversine")), PLAN, tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert features[0]["geometry"]["coordinates"] == [[0, 0], [0, 4], [3, 4], [0, 0]] and len(features) == 7


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(lrp.InputError, match="plan.json: no space left"):
        lrp.write_solution(renamed(), PLAN, tmp_path / "plan.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.json", "old")]
