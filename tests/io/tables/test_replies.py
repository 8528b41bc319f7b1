"""Routers' replies with locations that are missing, and values below 0."""

import json
import shutil

import pytest

import lrpspd_gpu as lrp
from tests.support import CASES

D, A, B = ({"lat": lat, "lon": lon} for lat, lon in [(52.0, 5.0), (52.1, 5.0), (52.0, 5.3)])


@pytest.fixture
def read(tmp_path):
    def changed(name, **changes):
        shutil.copytree(CASES / "readers" / name, tmp_path, dirs_exist_ok=True)
        path = tmp_path / "distances.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | changes))
        return lrp.read(tmp_path, vehicle_capacity=10)

    return changed


@pytest.mark.parametrize("lost", [None, {}, {"lat": None, "lon": None}, {"location": None}])
def test_the_site_that_is_left_takes_the_row_that_is_left(read, lost):
    with pytest.warns(UserWarning, match="no location for 'A'"):
        instance = read("valhalla-null-location", sources=[B, D, lost], targets=[B, D, lost])
    assert lrp.check(instance, lrp.Solution([lrp.Route("D", ["A"]), lrp.Route("D", ["B"])])).cost == 68


def test_one_list_of_locations_is_enough(read):
    instance = read("valhalla-null-location", sources=[None] * 3, targets=[B, D, A])
    assert instance.distances()[0].tolist() == [0, 12, 22]


def test_several_unplaced_sites_need_the_tables_order(read):
    with pytest.warns(UserWarning, match="no location for 'A', 'B'"):
        instance = read("valhalla-null-location", sources=[D, None, None], targets=[D, None, None])
    assert instance.distances()[0].tolist() == [0, 22, 25]
    with pytest.raises(lrp.InputError, match="distances.json: it is not clear which of its sources are 'A', 'B'"):
        read("valhalla-null-location", sources=[None, D, None], targets=[None, D, None])


def test_locations_must_be_as_many_as_rows(read):
    with pytest.raises(lrp.InputError, match="3 rows, but lists 2 sources"):
        read("valhalla-null-location", sources=[B, D], targets=[B, D])


def test_a_little_below_zero_between_neighbours_is_zero(read):
    with pytest.warns(UserWarning, match="from 'A' to 'B' is -0.4, and is taken as 0"):
        instance = read("osrm-negative")
    assert lrp.check(instance, lrp.Solution([lrp.Route("D", ["A", "B"])])).cost == 24


def test_the_diagonal_does_not_count(read):
    instance = read("osrm-negative", distances=[[-0.1, 12000, 12000], [12000, -3, 1], [12000, 1, 0]])
    assert not instance.distances().diagonal().any()


@pytest.mark.parametrize(
    ("rows", "arc"),
    [
        ([[0, -1, 12000], [-1, 0, 1], [12000, 1, 0]], "'D' to 'A' is -1"),
        ([[0, 12000, 12000], [12000, 0, -5000], [12000, 1, 0]], "'A' to 'B' is -5000"),
    ],
)
def test_any_other_negative_value_is_refused_by_its_sites(read, rows, arc):
    with pytest.raises(lrp.InputError, match=f"distances.json: the distance from {arc}, which is negative"):
        read("osrm-negative", distances=rows)
